# Where on the banks of a channel should three stations stand, so that a boat gets anywhere in it
# soonest, whichever way the tide is running?
title: Stations in a tidal channel

region:
  rectangle: {x: [0, 12], y: [-1.5, 1.5]}
domain: region
units: {length: km, time: hour}
speed: 10

# The stream is fastest in the middle, still at the banks, and reverses every 6.2 hours.
current:
  x: stream*cos(pi*y/3)*sin(2*pi*t/12.4)
  y: 0
parameters: {stream: 5}

sites: shore
circles: 3
worst_case:
  t0: {from: 0, to: 12.4}
solver: {effort: 0.1, tolerance: 0.001}

# Add {kind: scenarios} to see what standing still costs.
figures:
  - {kind: covering}
