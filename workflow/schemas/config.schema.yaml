# Generated: python -m waveatlas.config.reference
$schema: https://json-schema.org/draft/2020-12/schema
$defs:
  Altimeter:
    additionalProperties: false
    description: Satellites' wave heights, in IMOS's one-degree files.
    properties:
      source:
        default: files
        description: A download of the waves' region, which needs no account, or files
          that you have.
        enum:
        - imos
        - files
        title: Source
        type: string
      path:
        anyOf:
        - minLength: 1
          type: string
        - items:
            minLength: 1
            type: string
          minItems: 1
          type: array
        - type: 'null'
        default: null
        description: 'For `files`: a path, a glob or a list of them.'
        title: Path
    title: Altimeter
    type: object
  Buoy:
    additionalProperties: false
    description: One measured record, with the keys of a station.
    properties:
      lat:
        anyOf:
        - maximum: 90
          minimum: -90
          type: number
        - type: 'null'
        default: null
        description: Degrees north, unless the file gives it.
        title: Lat
      lon:
        anyOf:
        - maximum: 360
          minimum: -180
          type: number
        - type: 'null'
        default: null
        description: Degrees east, unless the file gives it.
        title: Lon
      path:
        anyOf:
        - minLength: 1
          type: string
        - items:
            minLength: 1
            type: string
          minItems: 1
          type: array
        - type: 'null'
        default: null
        description: The files of this one record; none for an NDBC station.
        title: Path
      variable:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: Column to read, if it is not recognised without help.
        title: Variable
      units:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: Units of that column, such as `cm` or `ft`.
        title: Units
      time_columns:
        anyOf:
        - items:
            type: string
          type: array
        - type: 'null'
        default: null
        description: Columns that make up the time.
        title: Time Columns
      time_units:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: For numeric times, such as `days since 1950-01-01`.
        title: Time Units
      date_order:
        anyOf:
        - enum:
          - dmy
          - mdy
          - ymd
          type: string
        - type: 'null'
        default: null
        description: Order of day, month and year.
        title: Date Order
      timezone:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: Zone of times that name none; otherwise UTC.
        title: Timezone
      decimal:
        anyOf:
        - enum:
          - .
          - ','
          type: string
        - type: 'null'
        default: null
        description: The decimal mark.
        title: Decimal
      missing:
        anyOf:
        - items:
            type: string
          type: array
        - type: 'null'
        default: null
        description: Values that stand for no data.
        title: Missing
      encoding:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: Text encoding, such as `cp1252`.
        title: Encoding
      sheet:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: The sheet of a workbook.
        title: Sheet
      direction_convention:
        anyOf:
        - enum:
          - from
          - to
          type: string
        - type: 'null'
        default: null
        description: Whether directions are those that waves come from or go to; otherwise
          as stated, or from.
        title: Direction Convention
      direction_units:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: '`degrees` or `radians`; otherwise as stated, or degrees.'
        title: Direction Units
      keep_flags:
        anyOf:
        - items:
            type: string
          type: array
        - type: 'null'
        default: null
        description: Quality flags of the values to keep, such as `[0, 1]`. `[status=ok]`
          names their column.
        title: Keep Flags
    title: Buoy
    type: object
  Calibration:
    additionalProperties: false
    description: Measurements against which the levels are corrected. Changing these
      keys refits no model.
    properties:
      buoys:
        additionalProperties:
          $ref: '#/$defs/Buoy'
        default: {}
        description: 'Records by name. One without a `path` is downloaded from NDBC:
          its name is the station''s id,

          and it needs `lat` and `lon`.'
        propertyNames:
          maxLength: 100
        title: Buoys
        type: object
      altimeter:
        anyOf:
        - $ref: '#/$defs/Altimeter'
        - type: 'null'
        default: null
        description: Satellite passes, in place of buoys or beside them.
      period:
        anyOf:
        - maxItems: 2
          minItems: 2
          prefixItems:
          - maximum: 9999
            minimum: 1
            type: integer
          - maximum: 9999
            minimum: 1
            type: integer
          type: array
        - type: 'null'
        default: null
        description: First and last year to pair; otherwise those of the waves.
        title: Period
      duration_hours:
        anyOf:
        - gt: 0
          le: 24
          type: number
        - type: 'null'
        default: null
        description: 'Length of the sea states that calibrated levels stand for; otherwise
          the time step of the

          waves. Daily maxima need it.'
        title: Duration Hours
      spread:
        anyOf:
        - ge: 0
          le: 0.5
          type: number
        - type: 'null'
        default: null
        description: 'The factor''s standard deviation from place to place, as a fraction,
          until three or more buoys

          measure it; otherwise 0.05, or 0.17 if a buoy is sheltered.'
        title: Spread
      max_distance_km:
        anyOf:
        - gt: 0
          type: number
        - type: 'null'
        default: null
        description: 'A buoy farther than this from any sea cell is an error; otherwise
          50, or one step of a

          coarser grid. It is also the radius of the passes round a station.'
        title: Max Distance Km
      warn_beyond_km:
        default: 250.0
        description: A cell farther than this from every buoy and pass gets a caution.
        exclusiveMinimum: 0
        title: Warn Beyond Km
        type: number
    title: Calibration
    type: object
  Compute:
    additionalProperties: false
    description: How the work is divided. None of these keys changes a result.
    properties:
      tile_size:
        default: 2500
        description: Most sea cells in one job.
        minimum: 1
        title: Tile Size
        type: integer
      years_per_job:
        anyOf:
        - ge: 1
          type: integer
        - type: 'null'
        default: null
        description: Years of waves that one job reduces; otherwise set by their size.
        title: Years Per Job
      engine:
        default: threads
        description: Where dask computes the cells of a tile.
        enum:
        - threads
        - distributed
        - jobqueue
        title: Engine
        type: string
      scheduler:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: 'For `distributed`: the scheduler''s address, such as `tcp://node1:8786`.'
        title: Scheduler
      cluster:
        default: slurm
        description: 'For `jobqueue`: the queueing system.'
        enum:
        - slurm
        - pbs
        - sge
        - lsf
        - oar
        - moab
        - htcondor
        title: Cluster
        type: string
      cluster_jobs:
        default: 2
        description: 'For `jobqueue`: worker jobs submitted for a tile.'
        minimum: 1
        title: Cluster Jobs
        type: integer
      cluster_options:
        additionalProperties: true
        default: {}
        description: 'For `jobqueue`: arguments of its cluster, such as `cores` and
          `memory`.'
        title: Cluster Options
        type: object
    title: Compute
    type: object
  CycloneSection:
    additionalProperties: false
    description: 'Cyclones as a second kind of storm. It needs `fit.method: shrinkage`
      and the model `gev`.'
    properties:
      source:
        anyOf:
        - enum:
          - ibtracs
          - files
          type: string
        - type: 'null'
        default: null
        description: Download IBTrACS, or read `path`; none fits one kind of storm.
        title: Source
      path:
        anyOf:
        - minLength: 1
          type: string
        - items:
            minLength: 1
            type: string
          minItems: 1
          type: array
        - type: 'null'
        default: null
        description: Files of IBTrACS's CSV or of HURDAT2.
        title: Path
      distance_km:
        default: 600.0
        description: A month's maximum is a cyclone's if a track came this near.
        maximum: 5000
        minimum: 10
        title: Distance Km
        type: number
      hours:
        default: 24.0
        description: It must do so within this time of noon on the maximum's day.
        maximum: 240
        minimum: 1
        title: Hours
        type: number
      min_wind_knots:
        default: 34.0
        description: A tropical system with weaker winds does not count.
        maximum: 200
        minimum: 0
        title: Min Wind Knots
        type: number
    title: CycloneSection
    type: object
  DownloadSettings:
    additionalProperties: false
    description: How data is fetched. None of these keys changes a result.
    properties:
      cache:
        anyOf:
        - format: path
          type: string
        - type: 'null'
        default: null
        description: 'Folder shared between atlases. Default: $WAVEATLAS_CACHE, or
          else ~/.cache/waveatlas.'
        title: Cache
      era5_route:
        default: store
        description: ECMWF's Zarr store, with the CDS's queue for what it lacks; or
          the queue alone.
        enum:
        - store
        - queue
        title: Era5 Route
        type: string
      keep_raw:
        default: true
        description: If false, a year of gridded waves is deleted once it is reduced.
        title: Keep Raw
        type: boolean
      max_requests:
        default: 2
        description: Requests open at once to a provider, by all users of a cache.
        maximum: 16
        minimum: 1
        title: Max Requests
        type: integer
      attempts:
        default: 5
        description: Tries before a request is given up.
        maximum: 20
        minimum: 1
        title: Attempts
        type: integer
      backoff_seconds:
        default: 10
        description: Wait after a first failure; it doubles with each further.
        maximum: 600
        minimum: 0
        title: Backoff Seconds
        type: number
      timeout_seconds:
        default: 60
        description: Silence after which a connection counts as failed.
        exclusiveMinimum: 0
        maximum: 3600
        title: Timeout Seconds
        type: number
      urls:
        $ref: '#/$defs/Mirrors'
        default:
          ncep: null
          cds: null
          era5_store: null
          ndbc: null
          cpc: null
          soi: null
          ibtracs: null
          imos: null
        description: Base URLs of mirrors.
    title: DownloadSettings
    type: object
  FitSection:
    additionalProperties: false
    description: The extreme-value model at each location, and how it is fitted.
    properties:
      method:
        default: stepwise
        description: '`shrinkage` keeps every term, and is the one to design on. `stepwise`
          is the papers''.'
        enum:
        - stepwise
        - shrinkage
        title: Method
        type: string
      harmonics:
        default: 2
        description: Candidate seasonal harmonics in location, scale and shape.
        maximum: 5
        minimum: 0
        title: Harmonics
        type: integer
      scale_link:
        default: log
        description: Link of the scale.
        enum:
        - log
        - identity
        title: Scale Link
        type: string
      criterion:
        default: aic
        description: What the search minimises.
        enum:
        - aic
        - bic
        title: Criterion
        type: string
      search:
        default: fast
        description: 'For the search: refit the most promising candidates at each
          step, or all of them.'
        enum:
        - fast
        - exhaustive
        title: Search
        type: string
      shape_bound:
        default: 0.5
        description: A model whose shape (with shrinkage, its mean) leaves ± this
          is rejected.
        exclusiveMinimum: 0
        maximum: 10
        title: Shape Bound
        type: number
      trend:
        anyOf:
        - enum:
          - linear
          - exponential
          - exponential_quadratic
          type: string
        - type: 'null'
        default: null
        description: A candidate long-term trend.
        title: Trend
      all_covariates:
        default: false
        description: 'For the search: keep every component in location and scale,
          without selection.'
        title: All Covariates
        type: boolean
      min_maxima:
        anyOf:
        - ge: 1
          type: integer
        - type: 'null'
        default: null
        description: Fewest maxima (or peaks) that are fitted; otherwise 60 (or 30).
        title: Min Maxima
      threshold_quantile:
        anyOf:
        - gt: 0
          lt: 1
          type: number
        - type: 'null'
        default: null
        description: 'For `pot`: the threshold, as a quantile of the daily maxima;
          otherwise 0.95.'
        title: Threshold Quantile
      separation_days:
        anyOf:
        - ge: 1
          le: 60
          type: integer
        - type: 'null'
        default: null
        description: 'For `pot`: fewest days between two storms; otherwise 3.'
        title: Separation Days
    title: FitSection
    type: object
  Mirrors:
    additionalProperties: false
    description: Base URLs that replace the providers' own.
    properties:
      ncep:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: Folder that holds `Monthlies/surface/`.
        title: Ncep
      cds:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: The Climate Data Store's API.
        title: Cds
      era5_store:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: Folder that holds `cadl-arco-geo-003/`, or the Zarr store of
          ERA5's waves itself.
        title: Era5 Store
      ndbc:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: Folder that holds `historical/stdmet/`.
        title: Ndbc
      cpc:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: Folder that holds `tele_index.nh`.
        title: Cpc
      soi:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: Folder that holds `soi`.
        title: Soi
      ibtracs:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: Folder that holds `ibtracs.NA.list.v04r01.csv` and its like.
        title: Ibtracs
      imos:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: Folder that holds one for each satellite mission, such as `JASON-2/`.
        title: Imos
    title: Mirrors
    type: object
  Outputs:
    additionalProperties: false
    description: What is made besides the NetCDF files.
    properties:
      figures:
        default: true
        description: '`figures/`, as PNG and PDF.'
        title: Figures
        type: boolean
      tables:
        default: true
        description: '`tables/`, as CSV.'
        title: Tables
        type: boolean
      page:
        default: true
        description: '`atlas.html`, the interactive page.'
        title: Page
        type: boolean
      studies:
        default: true
        description: '`studies/`, a design study of each site.'
        title: Studies
        type: boolean
    title: Outputs
    type: object
  Patterns:
    additionalProperties: false
    description: Principal components of pressure, which are the covariates of the
      extreme-value model.
    properties:
      modes:
        default: 10
        description: Number of components kept.
        maximum: 100
        minimum: 1
        title: Modes
        type: integer
      variance:
        anyOf:
        - gt: 0
          lt: 1
          type: number
        - type: 'null'
        default: null
        description: 'In place of `modes`: keep this fraction of the variance.'
        title: Variance
      area_weights:
        default: false
        description: Weight grid points by the area they stand for.
        title: Area Weights
        type: boolean
      keep_seasonal_cycle:
        default: false
        description: Do not remove each calendar month's mean first.
        title: Keep Seasonal Cycle
        type: boolean
    title: Patterns
    type: object
  Pressure:
    additionalProperties: false
    description: Sea level pressure, from which patterns and weather types are found.
    properties:
      source:
        default: files
        description: Your own files, a download, or synthetic data.
        enum:
        - files
        - ncep
        - era5
        - demo
        title: Source
        type: string
      path:
        anyOf:
        - minLength: 1
          type: string
        - items:
            minLength: 1
            type: string
          minItems: 1
          type: array
        - type: 'null'
        default: null
        description: 'For `files`: a path, a glob or a list of them.'
        title: Path
      variable:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: Name in the files, if it is not recognised without help.
        title: Variable
      period:
        anyOf:
        - maxItems: 2
          minItems: 2
          prefixItems:
          - maximum: 9999
            minimum: 1
            type: integer
          - maximum: 9999
            minimum: 1
            type: integer
          type: array
        - type: 'null'
        default: null
        description: First and last year. Needed for downloads; otherwise all there
          is.
        title: Period
      region:
        anyOf:
        - $ref: '#/$defs/Region'
        - type: 'null'
        default: null
        description: The box to keep. Needed for `era5`; otherwise all there is.
      resolution:
        anyOf:
        - gt: 0
          le: 30
          type: number
        - type: 'null'
        default: null
        description: Grid step in degrees; otherwise that of the data.
        title: Resolution
    title: Pressure
    type: object
  Region:
    additionalProperties: false
    description: A box in degrees, which may cross 0° or 180°.
    properties:
      south:
        description: Degrees north.
        maximum: 90
        minimum: -90
        title: South
        type: number
      north:
        description: Degrees north.
        maximum: 90
        minimum: -90
        title: North
        type: number
      west:
        description: Degrees east; -60 and 300 are the same.
        maximum: 360
        minimum: -180
        title: West
        type: number
      east:
        description: The box runs eastward from `west` to here.
        maximum: 360
        minimum: -180
        title: East
        type: number
    required:
    - south
    - north
    - west
    - east
    title: Region
    type: object
  Site:
    additionalProperties: false
    description: A named place, which is given the results of the nearest sea cell.
    properties:
      lat:
        description: Degrees north.
        maximum: 90
        minimum: -90
        title: Lat
        type: number
      lon:
        description: Degrees east.
        maximum: 360
        minimum: -180
        title: Lon
        type: number
      depth:
        anyOf:
        - gt: 0
          le: 11000
          type: number
        - type: 'null'
        default: null
        description: Metres of water, for `study.individual_waves`; otherwise deep.
        title: Depth
    required:
    - lat
    - lon
    title: Site
    type: object
  StudySection:
    additionalProperties: false
    description: Design conditions at the sites. Changing these keys refits no model
      of the atlas.
    properties:
      sectors:
        anyOf:
        - type: integer
        - items:
            type: string
          type: array
        - type: 'null'
        default: null
        description: 'Levels by the direction from which waves come: a number of equal
          sectors, or ranges such as

          `[280-340, 340-20]`.'
        title: Sectors
      associated_period:
        anyOf:
        - type: boolean
        - enum:
          - peak_period
          - mean_period
          type: string
        default: false
        description: The wave period that comes with each design height; `true` takes
          the peak period.
        title: Associated Period
      wind:
        default: false
        description: Also the wind speed that comes with it.
        title: Wind
        type: boolean
      individual_waves:
        default: false
        description: 'The highest single wave and crest, at each site''s `depth`.
          They use the period if another key

          asks for it, and otherwise a usual steepness.'
        title: Individual Waves
        type: boolean
      contours:
        default: false
        description: Contours of height and period. They imply `associated_period`.
        title: Contours
        type: boolean
    title: StudySection
    type: object
  Validation:
    additionalProperties: false
    description: How far the atlas can be believed.
    properties:
      significance_level:
        default: 0.1
        description: Level of the test behind `significant`.
        exclusiveMaximum: 1
        exclusiveMinimum: 0
        title: Significance Level
        type: number
      folds:
        default: 5
        description: Blocks of years for cross-validation; 0 for none.
        maximum: 100
        minimum: 0
        title: Folds
        type: integer
      bootstrap_sites:
        default: 200
        description: Bootstrap samples at each site; 0 for none.
        maximum: 10000
        minimum: 0
        title: Bootstrap Sites
        type: integer
      bootstrap_grid:
        default: 0
        description: The same at every cell. Each costs about one more fit.
        maximum: 10000
        minimum: 0
        title: Bootstrap Grid
        type: integer
      seed:
        default: 0
        description: Seed of the simulations.
        exclusiveMaximum: 2147483648
        minimum: 0
        title: Seed
        type: integer
    title: Validation
    type: object
  WaveStation:
    additionalProperties: false
    description: One record of a station atlas.
    properties:
      lat:
        anyOf:
        - maximum: 90
          minimum: -90
          type: number
        - type: 'null'
        default: null
        description: Degrees north, unless the file gives it.
        title: Lat
      lon:
        anyOf:
        - maximum: 360
          minimum: -180
          type: number
        - type: 'null'
        default: null
        description: Degrees east, unless the file gives it.
        title: Lon
      path:
        anyOf:
        - minLength: 1
          type: string
        - items:
            minLength: 1
            type: string
          minItems: 1
          type: array
        - type: 'null'
        default: null
        description: 'For `files`: the files of this one record.'
        title: Path
      variable:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: Column to read, if not `waves.variable`.
        title: Variable
      units:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: Units of that column, such as `cm` or `ft`.
        title: Units
      time_columns:
        anyOf:
        - items:
            type: string
          type: array
        - type: 'null'
        default: null
        description: Columns that make up the time.
        title: Time Columns
      time_units:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: For numeric times, such as `days since 1950-01-01`.
        title: Time Units
      date_order:
        anyOf:
        - enum:
          - dmy
          - mdy
          - ymd
          type: string
        - type: 'null'
        default: null
        description: Order of day, month and year.
        title: Date Order
      timezone:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: Zone of times that name none; otherwise UTC.
        title: Timezone
      decimal:
        anyOf:
        - enum:
          - .
          - ','
          type: string
        - type: 'null'
        default: null
        description: The decimal mark.
        title: Decimal
      missing:
        anyOf:
        - items:
            type: string
          type: array
        - type: 'null'
        default: null
        description: Values that stand for no data.
        title: Missing
      encoding:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: Text encoding, such as `cp1252`.
        title: Encoding
      sheet:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: The sheet of a workbook.
        title: Sheet
      direction_convention:
        anyOf:
        - enum:
          - from
          - to
          type: string
        - type: 'null'
        default: null
        description: Whether directions are those that waves come from or go to; otherwise
          as stated, or from.
        title: Direction Convention
      direction_units:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: '`degrees` or `radians`; otherwise as stated, or degrees.'
        title: Direction Units
      keep_flags:
        anyOf:
        - items:
            type: string
          type: array
        - type: 'null'
        default: null
        description: Quality flags of the values to keep, such as `[0, 1]`. `[status=ok]`
          names their column.
        title: Keep Flags
      depth:
        anyOf:
        - gt: 0
          le: 11000
          type: number
        - type: 'null'
        default: null
        description: Metres of water, for `study.individual_waves`; otherwise deep.
        title: Depth
    title: WaveStation
    type: object
  Waves:
    additionalProperties: false
    description: 'The wave record: a grid, or a set of stations.'
    properties:
      source:
        default: files
        description: Your own files, a download, or synthetic data.
        enum:
        - files
        - era5
        - cmems
        - ndbc
        - demo
        title: Source
        type: string
      path:
        anyOf:
        - minLength: 1
          type: string
        - items:
            minLength: 1
            type: string
          minItems: 1
          type: array
        - type: 'null'
        default: null
        description: 'For `files`: a path, a glob or a list of them.'
        title: Path
      variable:
        anyOf:
        - type: string
        - type: 'null'
        default: null
        description: Name in the files, or `wind_speed`, `peak_period`, `mean_period`;
          otherwise wave height.
        title: Variable
      period:
        anyOf:
        - maxItems: 2
          minItems: 2
          prefixItems:
          - maximum: 9999
            minimum: 1
            type: integer
          - maximum: 9999
            minimum: 1
            type: integer
          type: array
        - type: 'null'
        default: null
        description: First and last year. Needed for downloads; otherwise all there
          is.
        title: Period
      region:
        anyOf:
        - $ref: '#/$defs/Region'
        - type: 'null'
        default: null
        description: The box to keep. Needed for `era5` and `cmems`.
      stations:
        additionalProperties:
          $ref: '#/$defs/WaveStation'
        default: {}
        description: Records by name, in place of a grid. For `ndbc` the name is the
          buoy's id.
        propertyNames:
          maxLength: 100
        title: Stations
        type: object
      min_coverage:
        default: 0.6
        description: Fraction of a month that must be observed. With shrinkage the
          default is 0.25.
        maximum: 1
        minimum: 0
        title: Min Coverage
        type: number
      step_hours:
        default: 1
        description: 'For `era5`: hours between the fields requested.'
        enum:
        - 1
        - 2
        - 3
        - 4
        - 6
        title: Step Hours
        type: integer
      dataset:
        default: waverys
        description: 'For `cmems`: `waverys`, `ibi` or a dataset id.'
        title: Dataset
        type: string
    title: Waves
    type: object
  WeatherTypes:
    additionalProperties: false
    description: The self-organising map (SOM). Changing it refits no extreme-value
      model.
    properties:
      method:
        default: sequential
        description: '`batch` needs no seed, and changes little with one more year.
          `sequential` starts at

          random.'
        enum:
        - sequential
        - batch
        title: Method
        type: string
      rows:
        default: 8
        description: Rows of the lattice.
        maximum: 30
        minimum: 1
        title: Rows
        type: integer
      columns:
        default: 8
        description: Columns of the lattice.
        maximum: 30
        minimum: 1
        title: Columns
        type: integer
      seed:
        default: 0
        description: 'For `sequential`: seed of the random starts.'
        exclusiveMaximum: 2147483648
        minimum: 0
        title: Seed
        type: integer
      starts:
        default: 5
        description: 'Lattices trained, whose agreement is `stability`. `sequential`
          keeps the best. `batch` keeps

          the first, and leaves a tenth of the years out of each other one.'
        maximum: 100
        minimum: 1
        title: Starts
        type: integer
    title: WeatherTypes
    type: object
additionalProperties: false
description: The config of one atlas.
properties:
  name:
    default: atlas
    description: Title of the atlas; results go to `results/NAME`.
    maxLength: 100
    title: Name
    type: string
  pressure:
    $ref: '#/$defs/Pressure'
  waves:
    $ref: '#/$defs/Waves'
  sites:
    additionalProperties:
      $ref: '#/$defs/Site'
    default: {}
    description: Places by name. Each takes the results of the nearest sea cell.
    propertyNames:
      maxLength: 100
    title: Sites
    type: object
  max_site_distance_km:
    default: 100.0
    description: A site farther than this from any sea cell is an error.
    exclusiveMinimum: 0
    title: Max Site Distance Km
    type: number
  indices:
    default: {}
    description: 'Climate indices to correlate with the patterns, by name: a file,
      or `cpc` to download

      `nao`, `ea`, `pna` or `soi`.'
    patternProperties:
      ^[A-Za-z][A-Za-z0-9_]*$:
        minLength: 1
        type: string
    propertyNames:
      maxLength: 40
    title: Indices
    type: object
  return_periods:
    default:
    - 50.0
    description: In years, each above 1.
    items:
      maximum: 100000
      minimum: 1
      type: number
    maxItems: 20
    minItems: 1
    title: Return Periods
    type: array
  confidence:
    default: 0.95
    description: Coverage of every interval.
    exclusiveMaximum: 1
    exclusiveMinimum: 0
    title: Confidence
    type: number
  model:
    default: gev
    description: Monthly maxima, or storm peaks over a threshold.
    enum:
    - gev
    - pot
    title: Model
    type: string
  previous:
    anyOf:
    - minLength: 1
      type: string
    - type: 'null'
    default: null
    description: 'An earlier edition, as a results folder or an archive. Its patterns
      and weather types are

      kept, and the results are compared with it.'
    title: Previous
  cyclones:
    $ref: '#/$defs/CycloneSection'
    default:
      source: null
      path: null
      distance_km: 600.0
      hours: 24.0
      min_wind_knots: 34.0
  calibration:
    $ref: '#/$defs/Calibration'
    default:
      buoys: {}
      altimeter: null
      period: null
      duration_hours: null
      spread: null
      max_distance_km: null
      warn_beyond_km: 250.0
  study:
    $ref: '#/$defs/StudySection'
    default:
      sectors: null
      associated_period: false
      wind: false
      individual_waves: false
      contours: false
  patterns:
    $ref: '#/$defs/Patterns'
    default:
      modes: 10
      variance: null
      area_weights: false
      keep_seasonal_cycle: false
  weather_types:
    $ref: '#/$defs/WeatherTypes'
    default:
      method: sequential
      rows: 8
      columns: 8
      seed: 0
      starts: 5
  fit:
    $ref: '#/$defs/FitSection'
    default:
      method: stepwise
      harmonics: 2
      scale_link: log
      criterion: aic
      search: fast
      shape_bound: 0.5
      trend: null
      all_covariates: false
      min_maxima: null
      threshold_quantile: null
      separation_days: null
  validation:
    $ref: '#/$defs/Validation'
    default:
      significance_level: 0.1
      folds: 5
      bootstrap_sites: 200
      bootstrap_grid: 0
      seed: 0
  outputs:
    $ref: '#/$defs/Outputs'
    default:
      figures: true
      tables: true
      page: true
      studies: true
  reliability:
    additionalProperties:
      minLength: 1
      type: string
    default: {}
    description: Reliability cases by name, each a YAML file. Results go to `reliability/`.
    propertyNames:
      maxLength: 100
    title: Reliability
    type: object
  compute:
    $ref: '#/$defs/Compute'
    default:
      tile_size: 2500
      years_per_job: null
      engine: threads
      scheduler: null
      cluster: slurm
      cluster_jobs: 2
      cluster_options: {}
  downloads:
    $ref: '#/$defs/DownloadSettings'
    default:
      cache: null
      era5_route: store
      keep_raw: true
      max_requests: 2
      attempts: 5
      backoff_seconds: 10.0
      timeout_seconds: 60.0
      urls:
        cds: null
        cpc: null
        era5_store: null
        ibtracs: null
        imos: null
        ncep: null
        ndbc: null
        soi: null
required:
- pressure
- waves
title: Config
type: object
