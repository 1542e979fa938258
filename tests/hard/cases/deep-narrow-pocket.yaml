# The last point is four millionths of the region behind the bottom of the pocket. The ray that turns there
# has gone half way round it, and its time is from Clairaut's integrals at 25 digits.
region: {polygon: [[-0.009390643773943145, -0.00781446578440568], [-0.016380615823880285, 0.001980445096150538], [-0.0053769220602768, 0.009833044552296713], [0.0016130499896603416, 3.813367174049405e-5]]}
speed: 0.08023988159649613*(1 - 0.9988532148625069*exp(-(((x + 0.006539860450198439)^2 + (y - 0.007968860194006893)^2)/0.009049096406254805^2)/0.0055230224808931125^2))
t0: 0
centers: [[-0.011637527259652915, -0.002774170619366141]]
method: evaluate
figures: []
checks: [{quantity: radius, expected: 0.1766908984060947, tolerance: 1.78e-10}]
