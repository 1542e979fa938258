# The best known radii at speed 1, rounded up. docs/records.md gives their sources.
title: Coverings of the triangle of side 1
region:
  regular_polygon: {sides: 3, radius: 0.57735026918962576}  # 1/sqrt(3)
speed: 1
solver: {effort: 3}
sweep:
  circles: {from: 1, to: 36, step: 1}
checks:
  - {quantity: radius, where: {circles: 1}, at_most: 0.57735028, note: Friedman}
  - {quantity: radius, where: {circles: 2}, at_most: 0.50000001, note: Friedman}
  - {quantity: radius, where: {circles: 3}, at_most: 0.28867514, note: Friedman}
  - {quantity: radius, where: {circles: 4}, at_most: 0.26794920, note: Friedman}
  - {quantity: radius, where: {circles: 5}, at_most: 0.25000001, note: Friedman}
  - {quantity: radius, where: {circles: 6}, at_most: 0.19245010, note: Friedman}
  - {quantity: radius, where: {circles: 7}, at_most: 0.18527808, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 8}, at_most: 0.17701088, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 9}, at_most: 0.16666668, note: Friedman}
  - {quantity: radius, where: {circles: 10}, at_most: 0.14433758, note: Friedman}
  - {quantity: radius, where: {circles: 11}, at_most: 0.14107364, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 12}, at_most: 0.13734344, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 13}, at_most: 0.13268625, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 14}, at_most: 0.12755112, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 15}, at_most: 0.11547006, note: Friedman}
  - {quantity: radius, where: {circles: 16}, at_most: 0.11372788, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 17}, at_most: 0.11141455, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 18}, at_most: 0.10911628, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 19}, at_most: 0.10619290, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 20}, at_most: 0.10325386, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 21}, at_most: 0.09626000, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 22}, at_most: 0.09518980, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 23}, at_most: 0.09378912, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 24}, at_most: 0.09236976, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 25}, at_most: 0.09063311, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 26}, at_most: 0.08879826, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 27}, at_most: 0.08693184, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 28}, at_most: 0.08250946, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 29}, at_most: 0.08182363, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 30}, at_most: 0.08090298, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 31}, at_most: 0.07991924, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 32}, at_most: 0.07886934, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 33}, at_most: 0.07765954, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 34}, at_most: 0.07641113, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 35}, at_most: 0.07519293, note: Birgin-Gardenghi-Laurain}
  - {quantity: radius, where: {circles: 36}, at_most: 0.07219633, note: Birgin-Gardenghi-Laurain}
