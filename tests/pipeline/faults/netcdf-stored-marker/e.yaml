# The region has a missing value that is a stored number, typed as a double.
region: {rectangle: {x: [26,32], y: [27,35]}}
domain: region
grids: {c: {file: c.nc}}
speed: c
centers: [[29,31]]
method: evaluate
