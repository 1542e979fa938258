# Where should two sensors stand so that their signals cover a region soonest?
# Change a line and run again: only new cases are solved. `isocover schema` describes every key.
title: Two sensors in a quickening medium

# The set to cover. Also: polygon: [[x, y], ...], disk: {center, radius},
# regular_polygon: {sides, radius}, or file: lake.geojson. `holes` may stand beside it.
region:
  rectangle: {x: [-1.5, 1.5], y: [-1, 1]}

# Signals may cross the whole plane. To keep them inside the shore:
# domain: region

# A number, or a formula in t, x, y and the parameters. Write every `*`.
speed: 1 + a*x + b*t
parameters: {a: 0.25, b: 1/10}

circles: 2

# Every combination is a case. Sweep t0 (the start time), circles, method or any parameter.
sweep:
  t0: {from: 0, to: 2, step: 0.5}
  a: [0, 0.25]

# `search` finds the best centers. To get the radius of your own:
# method: evaluate
# centers: [[-0.8, 0], [0.7, 0]]

# The run fails if a check does not hold. With a = 0, each sensor covers half of the rectangle,
# whose corners lie 1.25 away.
checks:
  - quantity: radius
    where: {t0: 0, a: 0}
    expected: (sqrt(1 + 2*0.1*1.25) - 1)/0.1
    tolerance: 1.0e-8

# Figures that suit the sweep are drawn unless you list your own:
# figures:
#   - {name: radius, kind: radius}
#   - {name: late, kind: covering, where: {t0: 2, a: 0.25}}
#   - {name: fronts, kind: arrival, where: {t0: 2, a: 0.25}}
