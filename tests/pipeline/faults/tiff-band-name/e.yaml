# The bands are called B3, B4 and B8.
region: {rectangle: {x: [26,32], y: [27,35]}}
domain: region
grids: {c: {file: c.tif, variable: B2}}
speed: c
centers: [[29,31]]
method: evaluate
