# The algorithm of Lebedev, Lempert and Kazakov (2022), doi:10.35634/2226-3594-2022-60-04.
# It runs beside the global search, on the field and the rectangle of Example 3.5.
title: The paper's algorithm beside the search
region:
  rectangle: {x: [-1.5, 1.5], y: [-1, 1]}
speed: 2/((x-2)^2 + (y-1)^2 + 1) + 0.25*t + 0.25
circles: 2
sweep:
  method: [paper, search]
  t0: [0, 0.5, 1]
checks:
  - {quantity: radius, where: {method: search, t0: 0}, expected: 1.723387325, tolerance: 2.0e-8}
  - {quantity: radius, where: {method: search, t0: 1}, expected: 1.328624430, tolerance: 2.0e-8}
  - {quantity: radius, where: {method: paper, t0: 0}, expected: 1.723387325, tolerance: 1%}
  - {quantity: radius, where: {method: paper, t0: 1}, expected: 1.328624430, tolerance: 1%}
figures:
  - {name: paper-beside-search, kind: radius}
