site_name: windtail
site_description: Where will extreme wind stop or endanger a turbine, and how sure are we?
use_directory_urls: false # so that the site also opens from a folder
strict: true
theme:
  name: readthedocs
  highlightjs: false # it would be fetched from another host
extra_css: [style.css]
plugins: # without the search, which needs a web server
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            heading_level: 3
            show_root_heading: true
            show_source: false
            members_order: source
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - A site or a farm:
      - tutorial.md
      - download.md
      - farm.md
      - cyclones.md
      - results.md
  - A region's map:
      - region.md
      - inputs.md
  - A cluster:
      - cluster.md
      - module.md
  - Python:
      - python.md
      - notebook.md
  - Further questions:
      - validate.md
      - sites.md
      - climate.md
      - dependence.md
  - Reference:
      - configuration.md
      - outputs.md
      - notices.md
      - reference.md
      - grids.md
      - tables.md
      - quality.md
      - glossary.md
      - upgrading.md
  - Methods:
      - method.md
      - design.md
      - other-methods.md
      - papers.md
  - Evidence:
      - trust.md
      - checks.md
      - other-checks.md
      - performance.md
  - The project:
      - development.md
      - credit.md
