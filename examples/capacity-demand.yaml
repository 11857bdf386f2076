# García-Soto et al. (2020), section 3.1. The exact index is 3.5055.
name: Capacity and demand
variables:
  R: {distribution: lognormal, mean: 10, std: 1}
  L: {distribution: lognormal, mean: 5.6, std: 0.75}
limit_state: R - L
