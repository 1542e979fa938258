# The current beyond the jump is faster than the signal before it. The radius is by Fermat's principle.
region: {points: [[1, 1]]}
speed: if(y < 0.5, 1, 3)
current: {x: "if(y < 0.5, 0, 1.2)", y: 0}
method: evaluate
centers: [[0, 0]]
checks:
  - {quantity: radius, expected: 0.76781843, tolerance: 0.1%}
