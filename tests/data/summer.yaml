# A simulated summer study, large enough to hold against its known truth.
name: example
simulate: {rows: 48, columns: 60}
region: {land_only: true}
clusters: {k: 6}
turbine: {name: S152/6330}   # its power curve runs to 32 m/s
risk: {cut_out: 32, cut_back_in: 27, good_wind: 8}
sensitivity: {k: [6, 8]}
sites:
  - {name: Corridor, lon: 41.0, lat: 29.6, turbines: 40}
  - {name: Ridge, lon: 40.1, lat: 28.0, turbines: 12}
  - {name: Corridor east, lon: 41.45, lat: 29.75, turbines: 28}   # between four cells
masts:
  - {name: Corridor mast, lon: 41.0, lat: 29.6, radius_km: 15}   # with no files, it is simulated
climate:
  fine_grid: study
  regions:
    - {name: North, bounds: [38, 29, 44, 31]}
    - {name: South, bounds: [38, 26, 44, 29]}
