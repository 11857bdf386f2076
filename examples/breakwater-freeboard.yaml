# The breakwater of García-Soto et al. (2020), figure 5: reliability against freeboard, and the
# error of the sampling methods against the sample size.
name: Breakwater freeboard
variables:
  freeboard: 10
  slope: 1 / 1.5
  Au: {distribution: normal, mean: 1.05, cov: 0.2}
  Bu: {distribution: normal, mean: -0.67, cov: 0.2}
  H, T: {distribution: longuet_higgins, rms_height: 5, mean_period: 10, bandwidth: 0.25}
limit_state: freeboard - Au * H * (1 - exp(Bu * 1.25 * T * slope / sqrt(H)))

sweep:
  parameter: freeboard
  start: 9
  stop: 12
  target: {beta: 2.5}

error_study:
  sizes: [250, 1000, 4000, 16000]
  runs: 100
