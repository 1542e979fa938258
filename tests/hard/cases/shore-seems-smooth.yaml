# Four meshes seem to converge at second order, until the shore's own error takes over.
region: {polygon: [[86.58629117740902, -7.773515853186317], [86.58629117740902, 16.995364011322977], [96.89670102284694, 16.995364011322977], [96.89670102284694, -7.773515853186317]]}
grids: {g: {file: shore-seems-smooth.csv}}
speed: 78.00271050687772*(sqrt(9.81*g))
t0: 0
centers: [[87.04847708354794, 0.07859263300680208]]
method: evaluate
figures: []
checks: [{quantity: radius, expected: 1.579616870605219, tolerance: 1.58e-3}]
