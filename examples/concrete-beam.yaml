# García-Soto et al. (2020), section 3.2: a beam in bending that just meets the design code.
# The paper has 3.130 by FORM and 3.08 by simulation.
name: Reinforced concrete beam
variables:
  B: {distribution: normal, mean: 1.01, cov: 0.06}     # model error
  fc: {distribution: normal, mean: 31.6, cov: 0.145}   # concrete strength, MPa
  fy: {distribution: lognormal, mean: 474, cov: 0.05}  # yield stress, MPa
  b: {distribution: normal, mean: 303, cov: 0.04}      # width, mm
  d: {distribution: normal, mean: 990, cov: 0.04}      # effective depth, mm
  As: 3000                                             # steel area, mm²

  # The mean loads follow from 1.2 D + 1.6 V = 0.9 × the capacity at the means, in kN m.
  load_ratio: 1
  nominal_capacity: As * 474 * (990 - 0.59 * As * 474 / (31.6 * 303)) / 1e6
  dead_load: 0.9 * nominal_capacity / (1.2 + 1.6 * load_ratio)
  D: {distribution: normal, mean: dead_load, cov: 0.05}
  V: {distribution: gumbel, mean: load_ratio * dead_load, cov: 0.18}

  capacity: B * As * fy * d * (1 - 0.59 * As * fy / (fc * b * d)) / 1e6
limit_state: capacity - D - V
