# An island smaller than a cell is a wall until t = 50, and its middle then takes 0.003 more.
region: {rectangle: {x: [-1, 1], y: [-1, 1]}}
speed: if(hypot(x - 0.31, y - 0.43) < 0.003, if(t > 50, 1, 0), 1)
method: evaluate
centers: [[0, 0]]
checks:
  - {quantity: radius, expected: 50.00300000, tolerance: 0.1%}
