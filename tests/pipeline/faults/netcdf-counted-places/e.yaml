# The axes only count, beside longitudes and latitudes. The value is the geodesic to a corner.
region: {rectangle: {x: [9.9,10.1], y: [69.95,70.05]}, crs: 4326}
domain: region
grids: {c: {file: c.nc}}
speed: c
centers: [[10,70]]
method: evaluate
checks:
  - {quantity: radius, expected: 1.690638, tolerance: 0.3%}
