# The best known radii at speed 1, rounded up. docs/records.md gives their sources.
title: Coverings of the hexagon of circumradius 1
region:
  regular_polygon: {sides: 6, radius: 1}
speed: 1
solver: {effort: 3}
sweep:
  circles: [50, 100]
checks:
  - {quantity: radius, where: {circles: 50}, at_most: 0.15017482, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 100}, at_most: 0.10423285, note: Birgin-Gardenghi-Laurain}
