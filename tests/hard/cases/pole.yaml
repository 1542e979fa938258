# The slowness is r, so the time is r^2/2.
region: {rectangle: {x: [-1, 1], y: [-1, 1]}}
speed: 1/hypot(x, y)
method: evaluate
centers: [[0, 0]]
checks:
  - {quantity: radius, expected: 1.000000000, tolerance: 0.1%}
