# Example 3.5 of Lebedev, Lempert and Kazakov (2022), doi:10.35634/2226-3594-2022-60-04.
# Two circles cover a rectangle. The expected values come from a separate ray-shooting solver.
title: Example 3.5
region:
  rectangle: {x: [-1.5, 1.5], y: [-1, 1]}
speed: 2/((x-2)^2 + (y-1)^2 + 1) + 0.25*t + 0.25
circles: 2
# Also show that no layout is more than 0.1% better.
solver: {gap: 0.001}
cases:
  - {name: best, t0: 0}
  - {name: best, t0: 1}
  - name: published
    t0: 0
    method: evaluate
    centers: &early [[-1.130, -0.017], [0.253, -0.122]]
  - name: published
    t0: 1
    method: evaluate
    centers: &late [[-1.076, -0.015], [0.347, -0.106]]
checks:
  - quantity: radius
    where: {name: best, t0: 0}
    expected: 1.723387325
    tolerance: 2.0e-8
    published: 1.7306
  - quantity: centers
    where: {name: best, t0: 0}
    expected: [[-1.126566, -0.018225], [0.250972, -0.122093]]
    tolerance: 2.0e-6
    published: *early
  - quantity: radius
    where: {name: published, t0: 0}
    expected: 1.72603462
    tolerance: 2.0e-8
    published: 1.7306
  - quantity: radius
    where: {name: best, t0: 1}
    expected: 1.328624430
    tolerance: 2.0e-8
    published: 1.3373
  - quantity: centers
    where: {name: best, t0: 1}
    expected: [[-1.060807, -0.015354], [0.346715, -0.106613]]
    tolerance: 2.0e-6
    published: *late
  - quantity: radius
    where: {name: published, t0: 1}
    expected: 1.33414303
    tolerance: 2.0e-8
    published: 1.3373
figures:
  - {name: fig08, kind: covering, where: {name: best, t0: 0}}
  - {name: fig09, kind: covering, where: {name: best, t0: 1}}
