# The axes only count, and the longitudes and latitudes have a time dimension.
region: {rectangle: {x: [9.9,10.1], y: [69.95,70.05]}, crs: 4326}
domain: region
grids: {c: {file: c.nc}}
speed: c
centers: [[10,70]]
method: evaluate
# The geodesic to a southern corner, at a speed of 4.
checks:
  - {quantity: radius, expected: 1.690638, tolerance: 0.1%}
