# Example 3.1 of Lebedev, Lempert and Kazakov (2022), doi:10.35634/2226-3594-2022-60-04.
# One circle covers a square. The expected values come from a closed form.
title: Example 3.1
region:
  rectangle: {x: [-1, 1], y: [-1, 1]}
speed: f0 + a*t*x + b*t*y
parameters: {f0: 2.5, a: 0.25, b: 0.125}
circles: 1
sweep:
  t0: {from: 0, to: 4, step: 0.4}
checks:
  - {quantity: radius, where: {t0: 0}, expected: 0.56613942108, tolerance: 1.0e-8}
  - {quantity: radius, where: {t0: 4}, expected: 0.69869633797, tolerance: 1.0e-8}
  - quantity: slope
    expected: 0.5
    tolerance: 1.0e-6
    published: -0.5384
    note: >-
      The centers move along (a, b), so the slope is exactly b/a. The published magnitude is 7.7%
      off and its sign is opposite; the paper's text does not show why.
figures:
  - {name: fig01, kind: centers}
  - {name: fig02, kind: radius}
