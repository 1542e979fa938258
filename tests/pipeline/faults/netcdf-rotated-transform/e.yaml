# Only the GeoTransform says that the grid is turned.
region: {rectangle: {x: [26,32], y: [27,35]}}
domain: region
grids: {c: {file: c.nc}}
speed: c
centers: [[29,31]]
method: evaluate
