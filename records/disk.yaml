# The best known radii at speed 1, rounded up. docs/records.md gives their sources.
title: Coverings of the disk of radius 1
region:
  disk: {center: [0, 0], radius: 1}
speed: 1
solver: {effort: 3}
sweep:
  circles: {from: 1, to: 25, step: 1}
checks:
  - {quantity: radius, where: {circles: 1}, at_most: 1.00000001, note: Wikipedia}
  - {quantity: radius, where: {circles: 2}, at_most: 1.00000001, note: Wikipedia}
  - {quantity: radius, where: {circles: 3}, at_most: 0.86602541, note: Wikipedia}
  - {quantity: radius, where: {circles: 4}, at_most: 0.70710679, note: Wikipedia}
  - {quantity: radius, where: {circles: 5}, at_most: 0.60938301, note: Wikipedia}
  - {quantity: radius, where: {circles: 6}, at_most: 0.55590601, note: Wikipedia}
  - {quantity: radius, where: {circles: 7}, at_most: 0.50000001, note: Wikipedia}
  - {quantity: radius, where: {circles: 8}, at_most: 0.44504201, note: Wikipedia}
  - {quantity: radius, where: {circles: 9}, at_most: 0.41421401, note: Wikipedia}
  - {quantity: radius, where: {circles: 10}, at_most: 0.39493101, note: Wikipedia}
  - {quantity: radius, where: {circles: 11}, at_most: 0.38008401, note: Wikipedia}
  - {quantity: radius, where: {circles: 12}, at_most: 0.36114201, note: Wikipedia}
  - {quantity: radius, where: {circles: 13}, at_most: 0.34664547, note: Friedman}
  - {quantity: radius, where: {circles: 14}, at_most: 0.33173204, note: Friedman}
  - {quantity: radius, where: {circles: 15}, at_most: 0.31814294, note: Friedman}
  - {quantity: radius, where: {circles: 16}, at_most: 0.30821981, note: Friedman}
  - {quantity: radius, where: {circles: 17}, at_most: 0.29853160, note: Friedman}
  - {quantity: radius, where: {circles: 18}, at_most: 0.29016773, note: Friedman}
  - {quantity: radius, where: {circles: 19}, at_most: 0.27735011, note: Friedman}
  - {quantity: radius, where: {circles: 20}, at_most: 0.27084819, note: Friedman}
  - {quantity: radius, where: {circles: 21}, at_most: 0.26284508, note: Friedman}
  - {quantity: radius, where: {circles: 22}, at_most: 0.25325147, note: Friedman}
  - {quantity: radius, where: {circles: 23}, at_most: 0.24995379, note: Friedman}
  - {quantity: radius, where: {circles: 24}, at_most: 0.24530166, note: Friedman}
  - {quantity: radius, where: {circles: 25}, at_most: 0.23914632, note: Friedman}
