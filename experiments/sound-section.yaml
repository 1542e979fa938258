# Sound sources in a vertical section of the sea. Over a long distance the first sound to arrive
# has dived into the fast rock under the seabed. The data are made up, by data/generate.py.
title: A layered sound-speed section

# Metres, with the surface at y = 0. Only the water must be covered, but sound may cross all of the
# grid.
region:
  rectangle: {x: [0, 3000], y: [-400, 0]}

# Metres a second in water, sediment and rock. The rows of the array run downward, and so does y.
grids:
  c: {file: data/sound-section.npy, x: [0, 3000], y: [0, -800]}
speed: c
units: {length: m, time: s}

# Without this, the best place for a source would be deep in the rock.
sites: region

cases:
  - {name: one at the surface, method: evaluate, centers: [[300, 0]]}
  - {name: best two, circles: 2}

figures:
  - {name: sound-section-arrival, kind: arrival, where: {name: one at the surface}}
  - {name: sound-section-covering, kind: covering, where: {name: best two}}
