# The signal waits for 3 on a clock that reads 1.7e9: 3 + sqrt(2).
region: {rectangle: {x: [-1, 1], y: [-1, 1]}}
speed: if(t < 1700000003, 0, 1)
t0: 1700000000
method: evaluate
centers: [[0, 0]]
checks:
  - {quantity: radius, expected: 4.414213562373, tolerance: 1.0e-9}
