# García-Soto et al. (2020), section 3.3: does the run-up of one wave pass the crest?
# The paper has 2.10 by FORM and 2.20 by simulation.
name: Breakwater overtopping
variables:
  freeboard: 10                                      # m
  slope: 1 / 1.5
  Au: {distribution: normal, mean: 1.05, cov: 0.2}   # run-up coefficients
  Bu: {distribution: normal, mean: -0.67, cov: 0.2}

  # The paper scales heights by 5 m and calls that the significant height. In the distribution
  # that scale is the rms height, so these are the waves of a sea state with Hs = 7.07 m.
  H, T: {distribution: longuet_higgins, rms_height: 5, mean_period: 10, bandwidth: 0.25}

  iribarren: 1.25 * T * slope / sqrt(H)
  run_up: Au * H * (1 - exp(Bu * iribarren))
limit_state: freeboard - run_up
