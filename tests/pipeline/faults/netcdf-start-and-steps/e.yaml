# The steps count from the one date. The value is the integral of the speed from 5 h on.
region: {rectangle: {x: [26,32], y: [27,35]}}
domain: region
grids: {c: {file: c.nc}}
speed: c
centers: [[29,31]]
epoch: 2024-10-28T05:00Z
method: evaluate
checks:
  - {quantity: radius, expected: 0.437171, tolerance: 0.3%}
