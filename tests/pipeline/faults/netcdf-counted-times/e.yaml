# The times only count, beside dates 10 h apart. The value is the integral of the speed.
region: {rectangle: {x: [26,32], y: [27,35]}}
domain: region
grids: {c: {file: c.nc}}
speed: c
centers: [[29,31]]
units: {time: hour}
method: evaluate
checks:
  - {quantity: radius, expected: 1.791288, tolerance: 0.3%}
