# Both rings run clockwise, so the inner one is no hole. The middle is reached last.
region: {file: p.shp}
speed: 1
centers: [[-2,-2],[2,2],[-2,2],[2,-2],[0,2],[2,0],[0,-2],[-2,0]]
method: evaluate
checks:
  - {quantity: radius, expected: 2, tolerance: 0.3%}
