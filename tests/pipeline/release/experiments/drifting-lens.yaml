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
  t0: {from: 0, to: 7, step: 1}

# Each figure goes to figures/<this file's name>-<kind>.svg. `where` picks one case.
figures:
  - {kind: centers}
  - {kind: radius}
  - {kind: arrival, where: {t0: 1}}
  - {kind: covering, where: {t0: 1}}
