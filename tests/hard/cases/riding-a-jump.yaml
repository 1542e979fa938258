# The signal runs ahead of a jump that moves, and is caught by it. The march alone is 0.45% early on every mesh.
# The radius is by Fermat's principle, over the place where the path crosses the line.
region: {points: [[1.9, -0.1]]}
speed: if(y < 0.6*t, 1, 2)
method: evaluate
centers: [[0, 0.05]]
checks:
  - {quantity: radius, expected: 1.45666114, tolerance: 0.1%}
