# The paper's Example 3.1 finds another center for each start time. A moored sensor cannot move, so
# where should it stand, and what does standing still cost?
title: One center for every start time

region:
  rectangle: {x: [-1, 1], y: [-1, 1]}
speed: 2.5 + 0.25*t*x + 0.125*t*y

worst_case:
  t0: {from: 0, to: 4}
