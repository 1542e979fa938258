# How many sensors does a bay need? Copy this file, put in your own shoreline or speed, and run
# `isocover run <your file>`.
title: A tidal bay

# The shoreline, in kilometres. Signals may leave the region and cut across the headland; add
# `domain: region` to keep them on the water.
region:
  polygon: [[0, 0], [10, 0], [9.5, 3], [8, 5.5], [6, 6], [5, 4], [3.5, 5.5], [1.5, 5], [0.5, 3]]

# Kilometres an hour. The water is slower toward the head of the bay, and a tide of period 12.4
# hours runs in from the mouth at y = 0.
speed: (3 - 0.25*y) * (1 + tide*sin(2*pi*t/12.4 - 0.2*y))
parameters: {tide: 0.3}
units: {length: km, time: hour}

# Each case is solved for each number of circles.
cases:
  - {name: high water, t0: 3.1}
  - {name: low water, t0: 9.3}
sweep:
  circles: {from: 1, to: 5, step: 1}

# Each figure goes to figures/<this file's name>-<kind>.svg. `where` picks one case.
figures:
  - {kind: radius}
  - {kind: covering, where: {name: low water, circles: 4}}
  - {kind: fronts, where: {name: low water, circles: 3}}

# Each goes to results/<this file's name>/.
exports:
  - {kind: latex}
