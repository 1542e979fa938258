# Example 3.4 of Lebedev, Lempert and Kazakov (2022), doi:10.35634/2226-3594-2022-60-04.
# One circle covers a square. The expected values come from a separate ray-shooting solver.
title: Example 3.4
region:
  rectangle: {x: [-1, 1], y: [-1, 1]}
speed: 2/((x-2)^2 + (y-1)^2 + 1) + 0.25*t + 0.25
circles: 1
# Also show that no layout is more than 0.1% better.
solver: {gap: 0.001}
sweep:
  t0: [0, 1]
cases:
  - {name: best}
  - {name: published, method: evaluate, centers: &published [[-0.1285, -0.0444]]}
checks:
  - quantity: radius
    where: {name: best, t0: 0}
    expected: 1.831800558
    tolerance: 2.0e-8
    published: 1.4514
    note: The paper says t0 = 0, but its radius and center are those of t0 = 1.
  - quantity: centers
    where: {name: best, t0: 0}
    expected: [[-0.158611, -0.053735]]
    tolerance: 2.0e-6
    published: *published
    note: The published center is that of t0 = 1.
  - quantity: radius
    where: {name: published, t0: 0}
    expected: 1.85610001
    tolerance: 2.0e-8
    published: 1.4514
    note: From t0 = 0, the published center needs 28% longer than the published radius.
  - quantity: radius
    where: {name: best, t0: 1}
    expected: 1.447807300
    tolerance: 2.0e-8
    published: 1.4514
  - quantity: centers
    where: {name: best, t0: 1}
    expected: [[-0.129756, -0.044148]]
    tolerance: 2.0e-6
    published: *published
  - quantity: radius
    where: {name: published, t0: 1}
    expected: 1.44855307
    tolerance: 2.0e-8
    published: 1.4514
figures:
  # At t0 = 1, which the published numbers fit.
  - {name: fig07, kind: covering, where: {name: best, t0: 1}}
