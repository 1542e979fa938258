# The axes only approximate the longitudes and latitudes, as on a tripolar grid.
region: {rectangle: {x: [9.9,10.1], y: [69.95,70.05]}, crs: 4326}
domain: region
grids: {c: {file: c.nc}}
speed: c
centers: [[10,70]]
method: evaluate
