# A slow eddy drifts east across a disk. Signals bend round it, and the best place for a sensor
# follows it. Copy this file, change the `speed` line and run `isocover run <your file>`.
title: A drifting lens

region:
  disk: {center: [0, 0], radius: 1}

# The lens is centred on (drift*t - 0.8, 0.3), where the speed is lower by the fraction `depth`.
speed: 1 - depth*exp(-((x - drift*t + 0.8)^2 + (y - 0.3)^2)/width^2)
parameters: {depth: 0.6, width: 0.3, drift: 0.2}

circles: 1
sweep:
  t0: {from: 0, to: 7, step: 0.5}

# Each figure goes to figures/<name>.svg. `where` picks one case.
figures:
  - {name: drifting-lens-centers, kind: centers}
  - {name: drifting-lens-radius, kind: radius}
  - {name: drifting-lens-arrival, kind: arrival, where: {t0: 1}}
  - {name: drifting-lens-covering, kind: covering, where: {t0: 1}}
