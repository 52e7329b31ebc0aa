# Fuzzy sets and rules for `gait-monitor assess cyclogram`, after Kutilek, Viteckova and Svoboda,
# "Characterization of human gait using fuzzy logic". Pass a changed copy with --rules.
# Three corners make a triangle and four a trapezoid. Inputs are clamped to the outer corners.
variables:
  area_deg2:
    small: [600, 600, 1550]
    medium: [600, 1550, 2000]
    large: [1550, 2000, 3150, 3150]
  inclination_deg:
    small_negative: [-40, -40, -5, 10]
    small_positive: [-5, 10, 25]
    medium_positive: [10, 25, 40]
    large_positive: [25, 40, 40]
  speed_km_h:
    slow: [0, 0, 5]
    comfortable: [0, 5, 12]
    fast: [5, 12, 12]
  slope_deg:
    small: [0, 0, 15]
    medium: [0, 15, 30]
    large: [15, 30, 30]

# Each rule also serves the inverse, from speed and slope to the diagram.
rules:
  # The paper's table does not show this rule's area, so it holds for any area.
  - {inclination_deg: small_negative, speed_km_h: slow, slope_deg: large}
  - {inclination_deg: small_positive, area_deg2: small, speed_km_h: slow, slope_deg: small}
  - {inclination_deg: small_positive, area_deg2: medium, speed_km_h: comfortable, slope_deg: small}
  - {inclination_deg: small_positive, area_deg2: large, speed_km_h: fast, slope_deg: medium}
  - {inclination_deg: medium_positive, area_deg2: large, speed_km_h: fast, slope_deg: medium}
  - {inclination_deg: large_positive, area_deg2: small, speed_km_h: slow, slope_deg: medium}
  - {inclination_deg: large_positive, area_deg2: medium, speed_km_h: comfortable, slope_deg: medium}
