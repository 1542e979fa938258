# The jet's edges must show through an unbounded factor. The time is that of a head wave along the jet.
region: {points: [[1, 0.5]]}
speed: 1
current: {x: "if(abs(y - 0.3) < 0.001, 0.8 + 1e-9*x, 0)*cos(1e-6*y)", y: 0}
centers: [[-0.9, 0.1]]
method: evaluate
checks:
  - {quantity: radius, expected: 1.3865, tolerance: 0.1%}
