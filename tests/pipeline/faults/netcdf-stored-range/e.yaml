# The region has the flag 254, beyond a valid range of stored numbers that is typed as doubles.
region: {rectangle: {x: [26,32], y: [27,35]}}
domain: region
grids: {c: {file: c.nc}}
speed: c
centers: [[29,31]]
method: evaluate
