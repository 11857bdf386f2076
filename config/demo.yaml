# Synthetic North Atlantic pressure and waves with a planted link. Needs no network.
# Every key is described in config/README.md.
name: demo

pressure:
  source: demo
  period: [1971, 2020]
  region: {south: 25, north: 70, west: -60, east: 10}
  resolution: 5

waves:
  source: demo
  period: [2006, 2020]

sites:
  ireland: {lat: 52, lon: -12}
  portugal: {lat: 38, lon: -12}

weather_types:
  method: batch

fit:
  method: shrinkage

return_periods: [50]
