# The front collapses to a point, and its seeds are legion. The time is that of the antipode on a sphere.
region: {polygon: [[-1037.9127528591646, -12.58683856338399], [-785.5579526759439, 689.5775167353121], [667.8221113620643, 167.23907434233757], [415.46731117884366, -534.9252809563584]]}
speed: 0.8321699536215534*(1*((x^2 + y^2)/857.5938412168359^2) + 0.005371586558980721)
centers: [[-390.4074009187587, -221.8034495596142]]
method: evaluate
checks:
  - {quantity: radius, expected: 22087.0752, tolerance: 0.1%}
