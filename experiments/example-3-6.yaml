# Example 3.6 of Lebedev, Lempert and Kazakov (2022), doi:10.35634/2226-3594-2022-60-04.
# Three circles cover a rectangle. The expected values come from a separate ray-shooting solver.
title: Example 3.6
region:
  rectangle: {x: [-1.5, 1.5], y: [-1, 1]}
speed: 2/((x-2)^2 + (y-1)^2 + 1) + 0.25*t + 0.25
circles: 3
# Also show that no layout is more than 0.1% better.
solver: {gap: 0.001}
cases:
  - {name: best, t0: 0}
  - {name: best, t0: 1}
  - name: published
    t0: 0
    method: evaluate
    centers: &early [[-0.874, -0.480], [0.539, -0.240], [-0.761, 0.529]]
  - name: published
    t0: 1
    method: evaluate
    centers: &late [[0.458, -0.101], [-1.373, -0.012], [-0.810, -0.026]]
  - {name: refined, t0: 1, method: refine, centers: *late}
checks:
  - quantity: radius
    where: {name: best, t0: 0}
    expected: 1.417147104
    tolerance: 2.0e-8
    published: 1.4175
  - quantity: centers
    where: {name: best, t0: 0}
    expected: [[-0.8404, -0.5278], [0.5654, -0.1866], [-0.8037, 0.4807]]
    tolerance: 2.0e-4
    published: *early
    note: >-
      The optimum lies in a flat valley, so the radius agrees while the centers are up to 0.07
      apart.
  - quantity: radius
    where: {name: published, t0: 0}
    expected: 1.42174998
    tolerance: 2.0e-8
    published: 1.4175
  - quantity: radius
    where: {name: best, t0: 1}
    expected: 1.097256094
    tolerance: 2.0e-8
    published: 1.2675
    note: The published row of three is a local optimum. A triangle is 13.4% better.
  - quantity: centers
    where: {name: best, t0: 1}
    expected: [[-0.7452, 0.4997], [-0.7954, -0.5077], [0.6350, -0.1707]]
    tolerance: 2.0e-4
    published: *late
    note: The best centers form a triangle, and the published ones a row.
  - quantity: radius
    where: {name: published, t0: 1}
    expected: 1.26192600
    tolerance: 2.0e-8
    published: 1.2675
  - quantity: radius
    where: {name: refined, t0: 1}
    expected: 1.25937712
    tolerance: 2.0e-8
    published: 1.2675
    note: The local optimum that the published centers lead to.
figures:
  - {name: fig10, kind: covering, where: {name: best, t0: 0}}
  - {name: fig11, kind: covering, where: {name: best, t0: 1}}
