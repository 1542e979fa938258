# Where should rescue posts stand so that one of them gets to any place in a valley soonest?
# The data are made up, by data/generate.py. Put in your own land cover and roads.
title: Rescue posts in a valley

# Speeds in km/h, on pixels of 100 m: water, wood, meadow and marsh. Roads fill the pixels that they touch,
# and so bridge the river.
grids:
  cover: {file: data/valley.asc, classes: {11: 0, 41: 2.5, 71: 4.5, 90: 1.2}}
  road: {file: data/valley-roads.csv, like: cover, variable: kind, classes: {road: 40, track: 15}, fill: 0}
region: {where: "max(cover, road) > 0"}
speed: max(cover, road)/60
units: {length: km, time: minute}

circles: 4

figures:
  - {name: valley-covering, kind: covering}
  - {name: valley-arrival, kind: arrival}
exports: [{kind: raster}]
