# The depth is zero on one line, which takes a finite time to cross: 2*0.32 + 2*0.29.
region: {rectangle: {x: [0.59, 0.6], y: [-0.0001, 0.0001]}}
grids: {c: {file: bar.csv}}
speed: sqrt(c)
method: evaluate
centers: [[-0.01, 0]]
checks:
  - {quantity: radius, expected: 1.2200000, tolerance: 0.1%}
