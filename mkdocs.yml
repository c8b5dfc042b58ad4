site_name: windtail
site_description: Where will extreme wind stop or endanger a turbine, and how sure are we?
use_directory_urls: false # so that the site also opens from a folder
strict: true
theme:
  name: readthedocs
  highlightjs: false # it would be fetched from another host
extra_css: [style.css]
plugins: [] # the search needs a web server
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - Start:
      - tutorial.md
      - results.md
      - glossary.md
  - Your wind:
      - inputs.md
      - tables.md
      - quality.md
  - Further questions:
      - design.md
      - sites.md
      - climate.md
      - dependence.md
  - Running:
      - configuration.md
      - outputs.md
      - notices.md
      - python.md
      - cluster.md
      - upgrading.md
  - Evidence:
      - method.md
      - checks.md
      - performance.md
  - The project:
      - development.md
      - credit.md
