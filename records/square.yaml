# The best known radii at speed 1, rounded up. docs/records.md gives their sources.
title: Coverings of the unit square
region:
  rectangle: {x: [0, 1], y: [0, 1]}
speed: 1
solver: {effort: 3}
sweep:
  circles: {from: 1, to: 30, step: 1}
checks:
  - {quantity: radius, where: {circles: 1}, at_most: 0.70710679, note: Friedman}
  - {quantity: radius, where: {circles: 2}, at_most: 0.55901700, note: Friedman}
  - {quantity: radius, where: {circles: 3}, at_most: 0.50389112, note: Friedman}
  - {quantity: radius, where: {circles: 4}, at_most: 0.35355340, note: Friedman}
  - {quantity: radius, where: {circles: 5}, at_most: 0.32616059, note: Nurmela-Östergård}
  - {quantity: radius, where: {circles: 6}, at_most: 0.29872707, note: Nurmela-Östergård}
  - {quantity: radius, where: {circles: 7}, at_most: 0.27429190, note: Friedman}
  - {quantity: radius, where: {circles: 8}, at_most: 0.26030331, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 9}, at_most: 0.23064461, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 10}, at_most: 0.21823352, note: Friedman}
  - {quantity: radius, where: {circles: 11}, at_most: 0.21251907, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 12}, at_most: 0.20228177, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 13}, at_most: 0.19432071, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 14}, at_most: 0.18551335, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 15}, at_most: 0.17967048, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 16}, at_most: 0.16943165, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 17}, at_most: 0.16568825, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 18}, at_most: 0.16064365, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 19}, at_most: 0.15833544, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 20}, at_most: 0.15225105, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 21}, at_most: 0.14896013, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 22}, at_most: 0.14369650, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 23}, at_most: 0.14124708, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 24}, at_most: 0.13831592, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 25}, at_most: 0.13355598, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 26}, at_most: 0.13177436, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 27}, at_most: 0.12863724, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 28}, at_most: 0.12759023, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 29}, at_most: 0.12597305, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 30}, at_most: 0.12203688, note: Nurmela-Östergård}
