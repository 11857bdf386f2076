# The domain and six sites of Izaguirre et al. (2012), from ERA5 waves. Needs a free CDS account.
#
# The paper's waves came from the GOW hindcast, so expect its patterns but not its exact heights.
# It is a large download: `waveatlas run config.yaml -- --dry-run` says how large.
name: ne-atlantic

pressure:
  source: ncep
  period: [1948, 2008]
  region: {south: 25, north: 70, west: -60, east: 10}
  resolution: 5

waves:
  source: era5
  period: [1948, 2008]
  region: {south: 25, north: 70, west: -60, east: 10}
  step_hours: 3  # 1 catches storm peaks better, for files three times the size

sites:
  north-point: {lat: 55, lon: -15}
  bretagne: {lat: 49, lon: -7.5}
  landes: {lat: 44, lon: -1.5}
  coruna: {lat: 43, lon: -10.5}
  lisbon: {lat: 38, lon: -10.5}
  azores: {lat: 39, lon: -27}

indices: {nao: cpc, ea: cpc}

weather_types:
  method: batch

fit:
  method: shrinkage

return_periods: [50]

downloads:
  keep_raw: true  # false deletes each raw year once its daily maxima are taken
