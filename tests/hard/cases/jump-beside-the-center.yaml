# The path bends at a moving jump less than a cell from its center. The radius is by Fermat's principle in the jump's frame.
region: {points: [[1.6790661947400003, 1.2950431337400001], [1.5353120958101707, 1.540101838904548], [-0.025038342640902655, -1.954957915630762], [-3.9851045722807488, -2.7335108421966776]]}
speed: if(0.889076237*x + -0.457759157*y < 0.01*t, 2.39, 1)
centers: [[0.09665826451000001, 0.23142424239]]
current: {x: "-0.457759157*if(0.889076237*x + -0.457759157*y < 0.01*t, 1.24, -0.35)", y: "-0.889076237*if(0.889076237*x + -0.457759157*y < 0.01*t, 1.24, -0.35)"}
method: evaluate
checks:
  - {quantity: radius, expected: 1.473900, tolerance: 0.1%}
