# A colour marks the missing pixels.
region: {rectangle: {x: [26,32], y: [27,35]}}
domain: region
grids: {c: {file: c.tif, variable: 1}}
speed: c
centers: [[29,31]]
method: evaluate
