# A small study of simulated wind, with a made-up farm. For your own wind, see README.md in this folder.
name: example
simulate:
  rows: 20
  columns: 24
  spacing: 0.12
  years: 10
  seed: 2
  months: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]
season: {months: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]}
region: {land_only: true}
clusters: {k: 4}
mcmc: {target_ess: 400}
turbine: {name: S152/6330}   # its power curve runs to 32 m/s
risk: {cut_out: 32, cut_back_in: 27, good_wind: 8}
layout: {file: config/farm.csv, crs: "EPSG:32637"}
masts:
  - {name: Farm mast, lon: 39.44, lat: 30.04}   # with no files, it is simulated
design: {mast_method: storms, air_density: elevation}
sensitivity: {k: [4, 6]}
climate:
  fine_grid: study
  regions:
    - {name: North, bounds: [38, 29.9, 41, 31]}
    - {name: South, bounds: [38, 28.7, 41, 29.9]}
