# The lens makes steps short, and the two fronts meet on the line between two boxes of the scan.
# The time is that of a turned copy. The grid engine confirms seven digits.
region: {rectangle: {x: [-1, 1], y: [-0.05, 0.05]}}
speed: 1 + 1.1/(1 + ((x + 0.0124)^2 + (y + 0.0074)^2)/0.00769^2)^2
method: evaluate
centers: [[0.501, 0.0244], [-0.5007, 0.0253]]
checks:
  - {quantity: radius, expected: 0.5063650464, tolerance: 1.0e-9}
