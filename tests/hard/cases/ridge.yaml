# A fast ridge between samples, which the first three meshes all cross a little too soon.
region: {rectangle: {x: [-31.85686598801366, -12.502639238019574], y: [-107.29367803310447, 0]}}
grids: {g: {file: ridge.csv}}
speed: 0.09243227992949683*g
centers: [[-20.15893337413022, -7.040905980243879]]
method: evaluate
figures: []
checks: [{quantity: radius, expected: 783.9702006, tolerance: 0.78}]
