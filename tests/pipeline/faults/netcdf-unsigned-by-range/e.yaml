# The speed is 200, and the corners are 5 away.
region: {rectangle: {x: [26,32], y: [27,35]}}
domain: region
grids: {c: {file: c.nc}}
speed: c
centers: [[29,31]]
method: evaluate
checks:
  - {quantity: radius, expected: 0.025, tolerance: 0.3%}
