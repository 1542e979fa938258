# The lane's ray and the direct one tie on an edge, just above a corner's time, and the first slips
# onto the second. The time is the layered-medium integral.
region: {polygon: [[0.0, 7.164391186742196], [53.84526702866635, 7.164391186742196], [53.84526702866635, 1.599635284311782], [0.0, 1.599635284311782]]}
speed: 0.05589872066274428*(1 + 0.0509860248005804*1/cosh(((-1*y)/53.84526702866635)/0.004122544210793896)^2)
centers: [[0.07387729490818402, 5.3709166751733735]]
method: evaluate
checks:
  - {quantity: radius, expected: 962.5091305, tolerance: 1.0e-6}
