# The decoder would swap its bytes.
region: {rectangle: {x: [26,32], y: [27,35]}}
domain: region
grids: {c: {file: c.tif}}
speed: c
centers: [[29,31]]
method: evaluate
