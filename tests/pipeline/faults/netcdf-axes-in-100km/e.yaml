# The speed is 4 on the disk.
region: {disk: {radius: 10}}
domain: region
grids: {c: {file: c.nc}}
speed: c
centers: [[0,0]]
units: {length: km}
method: evaluate
checks:
  - {quantity: radius, expected: 2.5, tolerance: 0.3%}
