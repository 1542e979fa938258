# Example 3.2 of Lebedev, Lempert and Kazakov (2022), doi:10.35634/2226-3594-2022-60-04.
# One circle covers a square. The expected values come from a closed form.
title: Example 3.2
region:
  rectangle: {x: [-1, 1], y: [-1, 1]}
speed: f0 + a*t*x + b*t*y
parameters: {f0: 3, a: 1/3, b: 1/9}
circles: 1
sweep:
  t0: {from: 0, to: 4, step: 0.4}
checks:
  - {quantity: radius, where: {t0: 0}, expected: 0.47169261872, tolerance: 1.0e-8}
  - {quantity: radius, where: {t0: 4}, expected: 0.59400325155, tolerance: 1.0e-8}
  - quantity: slope
    expected: 1/3
    tolerance: 1.0e-6
    published: -0.3308
    note: >-
      The centers move along (a, b), so the slope is exactly b/a. The published magnitude is 0.8%
      off and its sign is opposite; the paper's text does not show why.
figures:
  - {name: fig03, kind: centers}
  - {name: fig04, kind: radius}
