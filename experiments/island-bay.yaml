# Where should three gauges stand so that a long wave from one of them reaches all of a bay soonest?
# The data are made up, by data/generate.py. Put in your own shoreline and depths.
title: A bay with islands under a tide

# Kilometres. The holes of the polygon are islands, and `domain: region` keeps waves on the water.
region:
  file: data/island-bay.wkt
domain: region

# The mean depth in metres. The first row of the array is at y = -1.
grids:
  depth: {file: data/island-bay-depth.npy, x: [-1, 13], y: [-1, 9]}

# A long wave runs at sqrt(g h), here in kilometres a minute. The tide's period is 745 minutes.
speed: 0.06*sqrt(9.81*(depth + tide*cos(2*pi*t/745)))
parameters: {tide: 2}
units: {length: km, time: minute}

circles: 3
# A quarter of the usual search is enough for three circles.
solver: {effort: 0.25}
cases:
  - {name: high water, t0: 0}
  - {name: low water, t0: 372}

figures:
  - {name: island-bay-covering, kind: covering, where: {name: low water}}
  - {name: island-bay-arrival, kind: arrival, where: {name: high water}}
