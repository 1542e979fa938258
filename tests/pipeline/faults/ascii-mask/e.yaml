# GDAL has written a mask beside the grid.
region: {rectangle: {x: [26,32], y: [27,35]}}
domain: region
grids: {c: {file: c.asc}}
speed: c
centers: [[29,31]]
method: evaluate
