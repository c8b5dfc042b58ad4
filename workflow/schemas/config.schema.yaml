$schema: https://json-schema.org/draft/2020-12/schema
description: The configuration of a windtail study, with its defaults.
type: object
additionalProperties: false
properties:
  name:
    description: Outputs go to `results/<name>/`. Use letters, digits, spaces, `.`, `_` and `-`.
    type: string
    pattern: '^\w([\w .-]{0,98}\w)?(?!\n)$'
    default: study
  input:
    description: "The record: the years of wind that are studied, at the cells of a grid or at stations."
    type: object
    additionalProperties: false
    properties:
      files:
        description: Paths of the wind record. `*` stands for any text, as in `era5_*.nc`.
        type: array
        minItems: 1
        items: {type: string, minLength: 1}
        default: [data/era5_*.nc]
      variables:
        description: One speed, or its two components, eastward and northward. Detected where the files say.
        type: [array, "null"]
        minItems: 1
        maxItems: 2
        uniqueItems: true
        items: {type: string}
        default: null
      time:
        description: "A table's time: one column; or a date and a clock; or a year, month, day and perhaps hour and minute. Detected where the table shows it."
        type: [array, "null"]
        minItems: 1
        maxItems: 5
        uniqueItems: true
        items: {type: string}
        default: null
      stations:
        description: The ids or names of the stations to keep. By default all.
        type: [array, "null"]
        minItems: 1
        items: {type: string}
        default: null
      height:
        description: Height of the wind above ground. Detected where the files say.
        type: [number, "null"]
        exclusiveMinimum: 0
        default: null
      units:
        description: "`m/s`, `0.1 m/s`, `knots`, `km/h` or `mph`. Detected where the files say."
        type: [string, "null"]
        default: null
      locations:
        description: For tables, a table of the stations with id, lon, lat and, if known, elevation.
        type: [string, "null"]
        default: null
      static:
        description: Files that hold the grid, the elevation or the land mask.
        type: [array, "null"]
        items: {type: string}
        default: null
      measured:
        description: "`true` for the record of an anemometer or a lidar. One at half the hub's height or more then counts as a mast."
        type: boolean
        default: false
      values:
        description: "[What one value stands for](tables.md#what-the-values-are), where neither the files nor their producer say: `ten_minute_means`, `hourly_means`, `daily_means`, `highest_ten_minute_means`, `highest_hourly_means` or `gusts`."
        enum: [ten_minute_means, hourly_means, daily_means, highest_ten_minute_means, highest_hourly_means, gusts, null]
        default: null
      drop_rows:
        description: "For tables, [the rows to leave out](tables.md#flags-and-rows-that-share-a-time): each column's heading with its codes, as in `{quality: [3, X]}`. An empty list keeps all its codes."
        type: object
        additionalProperties: {type: array, items: {type: [string, number]}}
        default: {}
      missing:
        description: Numbers that mark a missing value, where the files do not declare them.
        type: array
        items: {type: number}
        default: []
      genuine:
        description: "What you know to be real wind, to overrule a [check of the record](quality.md#overruling-a-check): any of `codes`, `repeats` and `gaps`."
        type: array
        uniqueItems: true
        items: {enum: [codes, repeats, gaps]}
        default: []
      spikes:
        description: "`keep` or `drop` the lone high values that may be false, which `flagged.csv` lists."
        enum: [keep, drop]
        default: keep
      drop:
        description: "Values that you know to be false, to [leave out](quality.md#dropping-values-yourself): entries of a `time`, perhaps an `until`, and perhaps a `station`, or `lon` and `lat`."
        type: array
        default: []
        items: &dropped
          type: object
          additionalProperties: false
          required: [time]
          dependentRequired: {lon: [lat], lat: [lon]}
          properties:
            time: {type: string, minLength: 1}
            until: {type: string, minLength: 1}
            station: {type: string, minLength: 1}
            lon: {type: number, minimum: -180, maximum: 360}
            lat: {type: number, minimum: -90, maximum: 90}
      date_order:
        description: "`day_first` or `month_first`, for a table whose dates could be either."
        enum: [day_first, month_first, null]
        default: null
      encoding:
        description: Of tables that are neither Unicode nor Windows-1252, such as `cp1251`.
        type: [string, "null"]
        default: null
      read_jobs:
        description: Jobs that share the reading of the files. By default one per 400 MB, up to 25, and more only where each would have over 40 GB.
        type: [integer, "null"]
        minimum: 1
        maximum: 200
        default: null
      tile_jobs:
        description: Jobs that share each later stage, by tiles of cells. By default their number suits the size of the record. The results are the same with any number.
        type: [integer, "null"]
        minimum: 1
        maximum: 1000
        default: null
  region:
    description: The part of the record to study. By default all of it.
    type: object
    additionalProperties: false
    properties:
      bounds:
        description: "`[west, south, east, north]` in degrees. West may exceed east, across the date line."
        type: [array, "null"]
        minItems: 4
        maxItems: 4
        items: {type: number, minimum: -360, maximum: 360}
        default: null
      polygon:
        description: A GeoJSON file or a shapefile, in degrees. Cells whose centre is inside are kept.
        type: [string, "null"]
        default: null
      land_only:
        description: Keep only cells that are at least half land.
        type: boolean
        default: false
  hub:
    description: The wind is raised to the hub, the middle of the rotor, by a power of the height.
    type: object
    additionalProperties: false
    properties:
      height:
        description: Hub height above ground.
        type: number
        exclusiveMinimum: 0
        maximum: 1000
        default: 140
      shear:
        description: How fast the wind grows with height, as the exponent of the power law, from 0 to 1; `null` is 1/7; `fit` estimates it per cell from two heights, for storms and for all hours apart.
        anyOf:
          - {type: [number, "null"], minimum: 0, maximum: 1}
          - const: fit
        default: null
  season:
    description: The months whose storms count. To choose a turbine, list all twelve.
    type: object
    additionalProperties: false
    properties:
      months:
        description: Months from 1 to 12. `[12, 1, 2]` is one season, across New Year.
        type: array
        minItems: 1
        uniqueItems: true
        items: {type: integer, minimum: 1, maximum: 12}
        default: [6, 7, 8]
      years:
        description: "`[first, last]` keeps only the seasons that begin in these years. By default all."
        type: [array, "null"]
        minItems: 2
        maxItems: 2
        items: {type: integer, minimum: 1, maximum: 9999}
        default: null
  peaks:
    description: A storm is a spell of wind above a threshold, and its peak is its highest speed.
    type: object
    additionalProperties: false
    properties:
      quantile:
        description: Each cell's threshold is the speed that this share of its season lies below (a quantile), from 0.5 to below 1.
        type: number
        minimum: 0.5
        exclusiveMaximum: 1
        default: 0.95
      separation_hours:
        description: Values above the threshold that lie further apart are separate storms.
        type: number
        minimum: 0
        default: 24
      min_count:
        description: A cell with fewer peaks gets the status `too_few_peaks`.
        type: integer
        minimum: 3
        default: 5
  model:
    description: Each cell's storms have a location μ (their usual strength), a scale σ (their spread) and a shape ξ (how far rare storms exceed common ones). A prior is what the model assumes before it sees the record. These defaults suit most studies.
    type: object
    additionalProperties: false
    properties:
      shape_prior:
        description: "(a, b) of the Beta distribution on ξ + ½, each at least 1. It keeps the shape plausible where storms are few."
        type: array
        minItems: 2
        maxItems: 2
        items: {type: number, minimum: 1}
        default: [6, 4]
      spatial_prior:
        description: "How neighbouring cells are tied together. `iar` (intrinsic autoregression) expects each to be near its neighbours' mean; `car` (Leroux's conditional autoregression) learns the strength of that tie, ρ."
        enum: [iar, car]
        default: iar
      precisions:
        description: How closely a cell's μ, log σ and ξ follow the smooth map, as three positive numbers, each 1 over a variance; `fit` learns them from the data.
        anyOf:
          - type: array
            minItems: 3
            maxItems: 3
            items: {type: number, exclusiveMinimum: 0}
          - const: fit
        default: [4, 200, 500]
  clusters:
    description: The region is cut into clusters of like cells. Each is fitted with those that touch it, its neighbourhood.
    type: object
    additionalProperties: false
    properties:
      k:
        description: The number of clusters, each one job. One per 420 cells suits; at most one per 4 fits.
        type: integer
        minimum: 1
        default: 200
      weights:
        description: How much longitude, latitude and the shape ξ count when cells are grouped, as weights on squared distances.
        type: array
        minItems: 3
        maxItems: 3
        items: {type: number, minimum: 0}
        default: [0.2, 0.2, 0.6]
  mcmc:
    description: "The model is fitted by Markov chain Monte Carlo (MCMC): a chain of random steps, the iterations, yields draws, each a set of parameters that could have given the record."
    type: object
    additionalProperties: false
    properties:
      iterations:
        description: Steps of each chain, `burn_in` included.
        type: integer
        minimum: 40
        default: 10000
      burn_in:
        description: Iterations that tune the sampler and are then left out.
        type: integer
        minimum: 0
        default: 5000
      chains:
        description: Chains per neighbourhood, from dispersed starts.
        type: integer
        minimum: 1
        default: 1
      keep_draws:
        description: Draws stored per cell, evenly thinned and shared between the chains.
        type: integer
        minimum: 10
        default: 1000
      seed:
        description: The same seed gives the same draws on one machine.
        type: integer
        minimum: 0
        default: 1
      target_ess:
        description: With a number, such as 400, each neighbourhood tunes for at most 500 iterations of `burn_in`, and stops once every cell has draws worth this many independent ones (the effective sample size, ESS), and its chains agree (R-hat is at most 1.01). `iterations` is then the ceiling.
        type: [number, "null"]
        exclusiveMinimum: 0
        default: null
  risk:
    description: What counts as a risk, and as a good site.
    type: object
    additionalProperties: false
    properties:
      return_periods:
        description: The M of each M-year level, the speed with a chance of 1 in M of being passed in a year. Whole years, each at least 2. The lifetime is always among them.
        type: array
        items: {type: integer, minimum: 2}
        default: [30, 50]
      lifetime_years:
        description: The turbine's lifetime. `risk` is for the level of this many years. The chains are judged on it, so a change reruns them.
        type: integer
        minimum: 2
        default: 30
      cut_out:
        description: The speed above which the turbine stops.
        type: number
        exclusiveMinimum: 0
        default: 25
      cut_back_in:
        description: The speed below which it restarts; at most `cut_out`.
        type: number
        exclusiveMinimum: 0
        default: 20
      good_wind:
        description: A best site has wind above this speed for half of the season.
        type: number
        exclusiveMinimum: 0
        default: 9
  turbine:
    description: The turbine whose energy and revenue are counted.
    type: object
    additionalProperties: false
    properties:
      name:
        description: A turbine type of windpowerlib. A name that it lacks is answered with the nearest.
        type: string
        default: V117/3450
      power_curve:
        description: A table with `wind speed (m/s)` and `power (kW)`, used instead of `name`.
        type: [string, "null"]
        default: null
      tariff:
        description: The price of a kWh, in any currency.
        type: number
        minimum: 0
        default: 0.05
      air_density:
        description: In kg/m³, for the power density. The power curve is used as it stands.
        type: number
        minimum: 0.5
        maximum: 1.6
        default: 1.225
      iec_factor:
        description: Multiplies the record's 50-year wind for the columns `iec_class_*` alone. `v50` and its class go by `design.factor`.
        type: number
        minimum: 0.3
        maximum: 3
        default: 1
  design:
    description: The step from the record's smooth wind to the ten-minute wind, by which turbines are rated.
    type: object
    additionalProperties: false
    properties:
      factor:
        description: From the record's peaks to ten-minute peaks. `spectral` finds it for each cell, from the fast variation that the record lacks; a number from 0.5 to 2 replaces that.
        anyOf:
          - const: spectral
          - {type: number, minimum: 0.5, maximum: 2}
        default: spectral
      record_error:
        description: The record's relative error in storms where no mast checks it, as a standard deviation from 0 to 0.5.
        type: number
        minimum: 0
        maximum: 0.5
        default: 0.13
      mast_error:
        description: The same in a mast's cell, unless its storms show more.
        type: number
        minimum: 0
        maximum: 0.5
        default: 0.08
      shear_error:
        description: The standard deviation of the exponent that takes the wind to the hub, from 0 to 0.5.
        type: number
        minimum: 0
        maximum: 0.5
        default: 0.03
      air_density:
        description: At the hub in storms, in kg/m³ from 0.7 to 1.5, for the class. `elevation` finds it from the height above the sea. `null` is `turbine.air_density`.
        anyOf:
          - {type: [number, "null"], minimum: 0.7, maximum: 1.5}
          - const: elevation
        default: null
      terrain:
        description: "`auto` tells rugged ground from gentle by a map of the world's altitude. `gentle` or `rugged` overrules the map."
        enum: [auto, gentle, rugged]
        default: auto
      mast_method:
        description: "What a mast corrects the record by: its `mean` wind, or its `storms`, which did better at sea and in uplands."
        enum: [mean, storms]
        default: mean
      other_studies:
        description: Results folders of studies of the same sites on other records. The target `design` pools them with this one.
        type: array
        uniqueItems: true
        items: {type: string, minLength: 1}
        default: []
      sectors:
        description: "Direction sectors for the target `design`: 12, 16, 24 or 36."
        type: integer
        enum: [12, 16, 24, 36]
        default: 12
      storm_types:
        description: "Kinds of storm, which share out the season's months, as in `{winter: [10, 11, 12, 1, 2, 3], summer: [4, 5, 6, 7, 8, 9]}`."
        type: object
        additionalProperties:
          description: Each kind of storm has a list of months from 1 to 12.
          type: array
          minItems: 1
          uniqueItems: true
          items: {type: integer, minimum: 1, maximum: 12}
        default: {}
  masts:
    description: "Masts and lidars, with steps of up to an hour: entries of `name`, `lon`, `lat`, `files`, and any key of `input` that a table needs. `shift_hours` (0) is added to the mast's clock. `radius_km` (0, at most 25) lends its correction to like cells nearby. `sd` names its column of standard deviations. `peak_factor` (1 to 1.5) raises the peaks of steps over ten minutes. `flow` carries its wind to each site: `{crs, at_mast, at_sites}` for WRG or RSF files, or `{table}`."
    type: array
    default: []
    items:
      type: object
      additionalProperties: false
      required: [name, lon, lat]
      description: A mast has a `name`, `lon`, `lat` and `files`.
      properties:
        name: {type: string, minLength: 1}
        lon: {type: number, minimum: -360, maximum: 360}
        lat: {type: number, minimum: -90, maximum: 90}
        files: {type: array, minItems: 1, items: {type: string, minLength: 1}}
        shift_hours: {type: number, minimum: -48, maximum: 48, default: 0}
        radius_km: {type: number, minimum: 0, maximum: 25, default: 0}
        variables: {type: array, minItems: 1, maxItems: 2, items: {type: string}}
        time: {type: array, minItems: 1, maxItems: 5, items: {type: string}}
        height: {type: number, exclusiveMinimum: 0}
        units: {type: string}
        missing: {type: array, items: {type: number}}
        drop_rows: {type: object, additionalProperties: {type: array, items: {type: [string, number]}}}
        date_order: {enum: [day_first, month_first]}
        encoding: {type: string}
        stations: {type: array, minItems: 1, items: {type: string}}
        genuine: {type: array, uniqueItems: true, items: {enum: [codes, repeats, gaps, mean]}}
        spikes: {enum: [keep, drop]}
        drop: {type: array, default: [], items: *dropped}
        sd: {type: string, minLength: 1}
        peak_factor: {type: number, minimum: 1, maximum: 1.5}
        flow:
          description: A mast's `flow` has `crs`, `at_sites` and perhaps `at_mast`, or else `table`.
          type: object
          additionalProperties: false
          properties:
            crs: {type: string, minLength: 1}
            at_mast: {type: string, minLength: 1}
            at_sites: {type: string, minLength: 1}
            table: {type: string, minLength: 1}
  cyclones:
    description: Tropical cyclones, whose cores a reanalysis misses, are taken from best tracks and joined to the record's storms.
    type: object
    additionalProperties: false
    properties:
      tracks:
        description: Files of best tracks, all of one format. IBTrACS as CSV or NetCDF, HURDAT2 and a plain table are read.
        type: array
        items: {type: string, minLength: 1}
        default: []
      years:
        description: "`[first, last]`, at least 20 years. By default from 1980 to the year before the files' last."
        type: [array, "null"]
        minItems: 2
        maxItems: 2
        items: {type: integer, minimum: 1, maximum: 9999}
        default: null
      error:
        description: The relative error of the cyclones' wind, as a standard deviation from 0 to 0.5.
        type: number
        minimum: 0
        maximum: 0.5
        default: 0.12
      shear:
        description: The exponent that takes a cyclone's wind over the sea to the hub, from 0 to 0.3.
        type: number
        minimum: 0
        maximum: 0.3
        default: 0.10
  trend:
    description: Every study of ten seasons or more is tested for a trend in its storms.
    type: object
    additionalProperties: false
    properties:
      year:
        description: Also give the 50-year wind for the climate of this year, if the trend goes on. A falling trend never lowers `v50` or a class. It needs ten seasons, and may lie no further ahead than the record is long.
        type: [integer, "null"]
        minimum: 1
        maximum: 9999
        default: null
  validate:
    description: The target `validate` tests the study's forecasts on seasons that it has not seen.
    type: object
    additionalProperties: false
    properties:
      folds:
        description: The target `validate` deals the seasons into this many folds, and holds out each in turn.
        type: integer
        minimum: 2
        maximum: 100
        default: 3
      window_years:
        description: The backtest of `validate` fits windows of this many seasons. It runs if the record has ten more.
        type: integer
        minimum: 3
        maximum: 100
        default: 6
      max_windows:
        description: The most windows that the backtest fits. Each costs about as much as a study of its years.
        type: integer
        minimum: 2
        maximum: 100
        default: 5
  sensitivity:
    description: The target `sensitivity` repeats the study with other clusters and thresholds.
    type: object
    additionalProperties: false
    properties:
      k:
        description: The target `sensitivity` runs each of these with each quantile.
        type: array
        minItems: 1
        uniqueItems: true
        items: {type: integer, minimum: 1}
        default: [200, 250]
      quantile:
        description: Its thresholds, as quantiles from 0.5 to below 1.
        type: array
        minItems: 1
        uniqueItems: true
        items: {type: number, minimum: 0.5, exclusiveMaximum: 1}
        default: [0.90, 0.95]
      weights:
        description: Other `clusters.weights`, whose clusters it maps without running chains.
        type: array
        items:
          type: array
          minItems: 3
          maxItems: 3
          items: {type: number, exclusiveMinimum: 0}
        default: [[0.1, 0.1, 0.8]]
      separation_hours:
        description: Values of `peaks.separation_hours` to run with each of those. By default only the study's own.
        type: array
        uniqueItems: true
        items: {type: number, exclusiveMinimum: 0}
        default: []
  sites:
    description: "Your own places, for the report and the targets: entries of `name` with `lon` and `lat`, or with `station`. An entry's `donors`, whose records support its own under `sites`, is a number of nearest places (3), or a list of stations or of `{lon, lat}`. Its `turbines` (1) count in `together` and `climate`. It may have a `hub_height` of its own, and for `design` the ground's `elevation` and the type of its `turbine`."
    type: array
    default: []
    items:
      type: object
      additionalProperties: false
      required: [name]
      description: A site has a `name`, and either `station` or both `lon` and `lat`.
      properties:
        name: {type: string, minLength: 1}
        station: {type: string}
        turbines: {type: integer, minimum: 1}
        hub_height: {type: number, minimum: 10, maximum: 500}
        elevation: {type: number, minimum: -450, maximum: 6000}
        turbine: {type: string, minLength: 1}
        lon: &lon {type: number, minimum: -360, maximum: 360}
        lat: &lat {type: number, minimum: -90, maximum: 90}
        donors:
          description: Give a number of nearest places up to 50, or a list of stations or of `{lon, lat}`.
          anyOf:
            - {type: integer, minimum: 0, maximum: 50}
            - type: array
              items:
                anyOf:
                  - type: [string, integer]
                  - {type: object, required: [station]}
                  - {type: object, required: [lon, lat], properties: {lon: *lon, lat: *lat}}
  layout:
    description: A farm's turbines, which are added to `sites`.
    type: object
    additionalProperties: false
    properties:
      file:
        description: A CSV, Excel, GeoJSON or shapefile with each turbine's name and position, and perhaps its `hub_height`, `elevation` and `turbine`.
        type: [string, "null"]
        minLength: 1
        default: null
      crs:
        description: The file's coordinate system, such as `EPSG:32632`. It is needed unless the file states it, or has `lon` and `lat`.
        type: [string, "null"]
        minLength: 1
        default: null
  site_study:
    description: The target `sites` fits each site alone, by several methods.
    type: object
    additionalProperties: false
    properties:
      return_periods:
        description: The periods of each site's levels, in whole years.
        type: array
        minItems: 1
        uniqueItems: true
        items: {type: integer, minimum: 2}
        default: [2, 5, 10, 25, 50, 75, 100]
      confidence:
        description: How often each site's intervals should hold the truth.
        type: number
        minimum: 0.5
        maximum: 0.999
        default: 0.95
      least_coverage:
        description: A season's maximum is left out if less than this share of it is observed.
        type: number
        minimum: 0
        maximum: 1
        default: 0.8
      division:
        description: "`seasons` or `two_months`: the parts of the year for the chances of strong wind by hour and season."
        enum: [seasons, two_months]
        default: seasons
      lift_limit:
        description: The speed above which a crane cannot lift.
        type: number
        exclusiveMinimum: 0
        default: 10
  climate:
    description: The target `climate` corrects a climate model's wind, and prices its future.
    type: object
    additionalProperties: false
    properties:
      reference:
        description: The record to correct towards, with `files` and the other keys of `input`. By default `input` itself.
        type: [object, "null"]
        additionalProperties: false
        required: [files]
        default: null
        properties:
          files: &paths {type: array, minItems: 1, items: {type: string, minLength: 1}}
          spikes: {enum: [keep, drop]}
          <<: &reading
            variables: {type: array, minItems: 1, maxItems: 2, items: {type: string}}
            time: {type: array, minItems: 1, maxItems: 5, items: {type: string}}
            stations: {type: array, minItems: 1, items: {type: string}}
            height: {type: number, exclusiveMinimum: 0}
            units: {type: string}
            locations: {type: string}
            static: *paths
            missing: {type: array, items: {type: number}}
            drop_rows: {type: object, additionalProperties: {type: array, items: {type: [string, number]}}}
            date_order: {enum: [day_first, month_first]}
            encoding: {type: string}
      models:
        description: "For the target `climate`: entries of `name`, the files `historical` and `future`, and any key of `input` that they need."
        type: array
        default: []
        items:
          type: object
          additionalProperties: false
          required: [name, historical]
          properties:
            name: {type: string, minLength: 1}
            historical: *paths
            future: *paths
            <<: *reading
      trust:
        description: The name of the model to correct. By default the one most like the reference.
        type: [string, "null"]
        default: null
      correction:
        description: "`M`, `MV`, `MC`, `MN`, `T1`, `TC` or `quantile_mapping` (also `QM`) for the future; `best` takes the one with the least error in the strongest winds of held-out years."
        enum: [best, M, MV, MC, MN, T1, TC, quantile_mapping, QM]
        default: best
      clusters:
        description: The most groups of like cells that the correction `TC` treats apart.
        type: integer
        minimum: 1
        maximum: 100
        default: 20
      regions:
        description: For the figures of a typical year's wind, entries of `name` with `bounds` or `polygon`, as in `region`.
        type: array
        maxItems: 12
        default: []
        items:
          type: object
          additionalProperties: false
          required: [name]
          properties:
            name: {type: string}
            bounds: {type: array, minItems: 4, maxItems: 4, items: *lon}
            polygon: {type: string}
      fine_grid:
        description: "Price the wind at the places of this gridded file or table; `study` is the main study's cells. Where it holds wind, the places take their mean from it."
        type: [string, "null"]
        default: null
      shear_sd:
        description: "The standard deviation of the shear exponent, for the revenue. Under `hub.shear: fit`, a cell's own is used where that is less."
        type: number
        minimum: 0
        maximum: 0.3
        default: 0.03
      simulated_years:
        description: The years of each climate record that a simulated study makes when `models` is empty.
        type: integer
        minimum: 4
        maximum: 60
        default: 12
  together:
    description: The target `together` counts the hours in which many turbines are down at once.
    type: object
    additionalProperties: false
    properties:
      calm:
        description: The speed at the hub below which a turbine is becalmed. It must be below `risk.cut_back_in`.
        type: number
        exclusiveMinimum: 0
        default: 3
      shares:
        description: Count the hours in which at least these shares of all turbines are down.
        type: array
        minItems: 1
        maxItems: 20
        uniqueItems: true
        items: {type: number, exclusiveMinimum: 0, maximum: 1, description: "A share is above 0 and at most 1, as 0.5 for half."}
        default: [0.25, 0.5, 0.75, 1]
      quantiles:
        description: For pairs of sites, a wind is strong above these quantiles of its site, and weak below 1 minus them.
        type: array
        minItems: 1
        maxItems: 6
        uniqueItems: true
        items: {type: number, minimum: 0.5, exclusiveMaximum: 1, description: "A quantile is at least 0.5 and below 1, as 0.95."}
        default: [0.9, 0.95, 0.99]
      confidence:
        description: How often the intervals of `together` should hold the truth.
        type: number
        minimum: 0.5
        maximum: 0.99
        default: 0.9
  dependence:
    description: The target `dependence` measures how far and how fast the weather travels.
    type: object
    additionalProperties: false
    properties:
      transform:
        description: "`sqrt` studies the square root of the speed, which is nearer to a normal distribution; `none` the speed itself. `fill` follows it."
        enum: [sqrt, none]
        default: sqrt
      max_lag_hours:
        description: The longest time between two values that are compared. It must span two steps of the record, and at most 720 hours.
        type: number
        exclusiveMinimum: 0
        maximum: 720
        default: 72
      max_places:
        description: Of a record with more places than this, a sample is studied. From 3 to 300.
        type: integer
        minimum: 3
        maximum: 300
        default: 120
      resamples:
        description: How often the record's months are drawn anew, for p-values and intervals. From 99 to 4999.
        type: integer
        minimum: 99
        maximum: 4999
        default: 999
      seed:
        description: Seed of those draws.
        type: integer
        minimum: 0
        default: 1
  fill:
    description: The target `fill` estimates what stations missed in their gaps.
    type: object
    additionalProperties: false
    properties:
      method:
        description: "`model` takes the correlations from the fitted model, and `blend` mostly from the record; `best` takes the one with the least error on hidden values."
        enum: [best, model, blend]
        default: best
      neighbours:
        description: The nearest stations from which a value is filled, the station itself among them. From 1 to 100.
        type: integer
        minimum: 1
        maximum: 100
        default: 12
      steps:
        description: How many steps before and after a missing value are used, from 0 to 6.
        type: integer
        minimum: 0
        maximum: 6
        default: 2
      max_gap_days:
        description: A longer gap stays empty. Only days in the season count.
        type: number
        exclusiveMinimum: 0
        maximum: 36500
        default: 90
      holdout_days:
        description: The length of the spells that are hidden, to score the methods.
        type: integer
        minimum: 1
        maximum: 365
        default: 10
  vectors:
    description: The target `vectors` interpolates speed and direction to the sites.
    type: object
    additionalProperties: false
    properties:
      variables:
        description: Two variables of the gridded files to interpolate. By default the wind's two components.
        type: [array, "null"]
        minItems: 2
        maxItems: 2
        uniqueItems: true
        items: {type: string, minLength: 1}
        default: null
      model:
        description: "The model of how two places differ with distance (the variogram): `latent`, `product` or `lmc`; `best` takes the one with the least error at places left out."
        enum: [best, latent, product, lmc]
        default: best
      neighbours:
        description: The nearest places from which a site's wind is interpolated, from 1 to 100.
        type: integer
        minimum: 1
        maximum: 100
        default: 24
  simulate:
    description: Study simulated wind, unless `input.files` is given. `{}` takes the values below.
    type: [object, "null"]
    additionalProperties: false
    default: null
    properties:
      rows:
        description: Cells from north to south.
        type: integer
        minimum: 2
        maximum: 1000
        default: 48
      columns:
        description: Cells from west to east.
        type: integer
        minimum: 2
        maximum: 1000
        default: 60
      spacing:
        description: Degrees between cells.
        type: number
        exclusiveMinimum: 0
        maximum: 0.12
        default: 0.1
      land_share:
        description: The share of cells that are land.
        type: number
        exclusiveMinimum: 0
        maximum: 1
        default: 0.78
      first_year:
        description: The first simulated year.
        type: integer
        minimum: 1900
        maximum: 2200
        default: 2009
      years:
        description: Years simulated, a file each.
        type: integer
        minimum: 1
        default: 6
      months:
        description: Months simulated in each year.
        type: array
        minItems: 1
        uniqueItems: true
        items: {type: integer, minimum: 1, maximum: 12}
        default: [6, 7, 8]
      storm_range:
        description: The distance, in cells, over which a storm's correlation falls to 1/e.
        type: number
        minimum: 0
        default: 15
      seed:
        description: Seed of the weather.
        type: integer
        minimum: 0
        default: 1
