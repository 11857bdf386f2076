# Two NDBC buoys, in the Gulfs of Maine and Mexico, with NCEP pressure and IBTrACS. No account.
name: us-buoys

pressure:
  source: ncep
  period: [1948, 2024]
  region: {south: 20, north: 60, west: -110, east: -50}
  resolution: 5

waves:
  source: ndbc
  period: [1980, 2024]
  stations:
    "44005": {lat: 43.2, lon: -69.13}
    "42040": {lat: 29.21, lon: -88.24}

indices: {nao: cpc, pna: cpc, soi: cpc}

cyclones:
  source: ibtracs

weather_types:
  method: batch

fit:
  method: shrinkage

return_periods: [50]
