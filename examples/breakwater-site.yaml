# The breakwater of García-Soto et al. (2020) in a fitted wave climate. The crest height, period
# and storm length are illustrative, and the waves reach the toe as they are offshore.
#
#   waveatlas reliability breakwater-site.yaml --results FOLDER_OF_A_SITE_STUDY
name: Breakwater overtopping
variables:
  freeboard: 18                                      # m
  slope: 1 / 1.5
  Au: {distribution: normal, mean: 1.05, cov: 0.2}   # run-up coefficients, fixed for life
  Bu: {distribution: normal, mean: -0.67, cov: 0.2}

  # The month's highest sea state. For an atlas, add the site: {..., site: lisbon}.
  Hs: {distribution: monthly_maximum}
  Tm: 3.5 * sqrt(Hs)                                 # s; a constant steepness of about 1/19

  # The highest individual wave in three hours of that sea state.
  H, T:
    distribution: longuet_higgins
    significant_height: Hs
    mean_period: Tm
    bandwidth: 0.25
    waves: 3 * 3600 / Tm

  iribarren: 1.25 * T * slope / sqrt(H)
  run_up: Au * H * (1 - exp(Bu * iribarren))
limit_state: freeboard - run_up
design_life: 50
