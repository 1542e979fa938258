# The paper's first field, with its two coefficients swept. To start a study of your own, copy
# this file, change the `speed` line and run `isocover run <your file>`.
title: The paper's first field, swept over a and b

region:
  rectangle: {x: [-1, 1], y: [-1, 1]}

# Any formula in t, x, y and the parameters. A product needs its `*`.
speed: f0 + a*t*x + b*t*y
parameters: {f0: 3, a: 0, b: 0}

t0: 2       # when the signal leaves
circles: 1  # how many centers

# Every combination is one case: 9 × 5 here. A swept value replaces the one above.
sweep:
  a: {from: -0.4, to: 0.4, step: 0.1}
  b: [0, 0.1, 0.2, 0.3, 0.4]

# With no `figures` key, the figures that suit the sweep are drawn, named after this file.
