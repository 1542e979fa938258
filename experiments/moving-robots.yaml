# The paper's outlook: robots of different range that move, so that the region stays covered as the medium
# changes. How much does moving gain over standing still, and how fast must they be?
title: Three robots in the paper's second field

region:
  rectangle: {x: [-1.5, 1.5], y: [-1, 1]}
speed: 2/((x-2)^2 + (y-1)^2 + 1) + 0.25*t + 0.25

sensors: [{factor: 1.5}]
circles: 3
worst_case:
  t0: {from: 0, to: 6, step: 1}
sweep:
  moves.speed: [0, 0.1, 0.3, 0.7, 1]
cases:
  # This field only quickens, so its first start is the worst, and moving cannot help.
  - {name: as published}
  - name: its fast spot drifts
    speed: 2/((x - 2*cos(t/2))^2 + (y-1)^2 + 1) + 0.25

figures:
  - {kind: radius}
  - {kind: tracks, where: {name: its fast spot drifts, moves.speed: 1}}
  - {kind: fronts, where: {name: its fast spot drifts, moves.speed: 1}}
  - {kind: scenarios, where: {name: its fast spot drifts, moves.speed: 1}}
