# Where should three huts stand round a hill, so that a walker from one of them gets anywhere soonest?
# Climbing is slow, so the answer depends on who walks: the warden from the hut, or the guest to it.
title: Walkers on a hill

region:
  rectangle: {x: [-3, 3], y: [-2, 2]}
domain: plane
units: {length: km, time: hour}

# The hill is 0.45 km high. The pace is 5 km an hour on the flat, and tends to 600 m an hour up and 3,000 m down.
# That is smooth and convex in the heading, so rays keep nine digits.
speed: >-
  1/(hypot(1/5, slope(0.45*exp(-((x - 0.5)^2 + (y - 0.3)^2)/1.5)))
  + 2/3*slope(0.45*exp(-((x - 0.5)^2 + (y - 0.3)^2)/1.5)))

# These starts are what `method: search` finds, in about a minute for each case.
method: refine
cases:
  - {name: from the huts, centers: [[-2.38, 0], [-0.24, -0.07], [1.59, -0.04]]}
  - {name: to the huts, direction: inward, centers: [[-1.89, 0], [1.44, -1.5], [1.63, 1.81]]}

figures:
  - {kind: covering, where: {name: from the huts}}
