# Through a gap 2e-7 wide in a thin wall, at (0.3, 0.7), and on to (2, -0.1).
region: {rectangle: {x: [1.9, 2], y: [-0.1, 0.1]}}
speed: if(abs(x - 0.3) < 1e-4, if(abs(y - 0.7) < 1e-7, 1, 0), 1)
method: evaluate
centers: [[0, 0]]
checks:
  - {quantity: radius, expected: 2.640477, tolerance: 0.1%}
