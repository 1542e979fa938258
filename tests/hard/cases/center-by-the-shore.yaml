# The center is two cells from the shore on the last mesh, whose radius agrees with the two before.
region: {polygon: [[25.712678830318712, -16.23447501406788], [25.712678830318712, -25.429219076554137], [12.571879080736581, -25.429219076554137], [12.571879080736581, -16.23447501406788]]}
grids: {g: {file: center-by-the-shore.npy, x: [25.712678830318712, 3.3771350182503213], y: [-14.726749758060372, -26.936944332561644]}}
speed: 0.1307361423430326*(sqrt(9.81*max(0, g)))
t0: 0
centers: [[25.653851688604142, -18.814371351316673]]
method: evaluate
figures: []
checks: [{quantity: radius, expected: 189.3059333504927, tolerance: 1.89e-1}]
