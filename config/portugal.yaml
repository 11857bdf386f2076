# The Portuguese coast from ERA5 waves and NCEP pressure. Needs a free CDS account.
name: portugal

pressure:
  source: ncep
  period: [1948, 2020]
  region: {south: 25, north: 70, west: -60, east: 10}
  resolution: 5

waves:
  source: era5
  period: [1989, 2020]
  region: {south: 36, north: 42, west: -11, east: -7}
  step_hours: 3  # 1 catches storm peaks better, for files three times the size

sites:
  lisbon: {lat: 38, lon: -10.5}

indices: {nao: cpc, ea: cpc}

weather_types:
  method: batch

fit:
  method: shrinkage

return_periods: [50]
