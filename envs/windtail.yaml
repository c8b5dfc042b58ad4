# conda env create -f envs/windtail.yaml && conda activate windtail && pip install .
name: windtail
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11
  - pip
  - basemap-data>=2.0
  - cftime>=1.6.4
  - dask-core>=2025.1
  - emcee>=3.1
  - h5py>=3.11
  - jinja2>=3.1
  - jsonschema>=4.20
  - matplotlib-base>=3.9
  - netcdf4>=1.7.2
  - numba>=0.64,<0.69
  - numpy>=2.4.5
  - openpyxl>=3.1
  - pandas>=2.3.3
  - python-dateutil>=2.8.2
  - pillow>=10
  - pyproj>=3.7
  - pyshp>=2.3
  - pyyaml>=6.0.3
  - scikit-learn>=1.5
  - scipy>=1.15
  - shapely>=2.0.4
  - snakemake-minimal>=9.20,<9.28
  - snakemake-executor-plugin-slurm>=2.8
  - threadpoolctl>=3.5
  - tifffile>=2024.8.30
  - tqdm>=4.66
  - xarray>=2025.1
  - zarr>=3.0.8
  - pip:
      - deflate>=0.7
      - windpowerlib>=0.2.2  # conda-forge stops at 0.2.1
