# Where on the shore should two more rescue stations stand, whatever the tide? That depends on
# the aim: to get anywhere soonest, to get to a call soonest on average, or to get to most calls within
# five minutes. The data are made up, by data/generate.py.
title: Rescue stations for every tide

region:
  file: data/island-bay.wkt
domain: region
units: {length: km, time: minute}

# The mean depth in metres.
grids:
  depth: {file: data/island-bay-depth.npy, x: [-1, 13], y: [-1, 9]}

# A boat makes 0.5 km a minute in deep water, and less in the shallows. The tide's period is 745 minutes.
speed: 0.5*tanh((depth + tide*cos(2*pi*t/745))/6)
parameters: {tide: 2}

sites: shore
sensors:
  - {name: harbour, at: [10.936, 3.61]}
  - {name: fast boat, factor: 1.3}
circles: 3

demand: {file: data/island-bay-incidents.csv, weight: calls}
within: 5
sweep:
  objective: [radius, mean, share]

# One layout must serve a start in each hour of the tide. Without `count`, it must serve every instant,
# which takes many minutes for a share of points.
worst_case:
  t0: {from: 0, to: 745, count: 13}
solver: {effort: 0.25, tolerance: 0.002}

figures:
  - {kind: share}
  - {name: rescue-stations-radius, kind: covering, where: {objective: radius}}
  - {name: rescue-stations-mean, kind: covering, where: {objective: mean}}
  - {kind: scenarios, where: {objective: radius}}
