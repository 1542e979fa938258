# The band called c is 4, and the corners are 5 away.
region: {rectangle: {x: [26,32], y: [27,35]}}
domain: region
grids: {c: {file: c.tif}}
speed: c
centers: [[29,31]]
method: evaluate
checks:
  - {quantity: radius, expected: 1.25, tolerance: 0.3%}
