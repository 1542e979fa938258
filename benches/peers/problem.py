"""The problems that every solver is given: the paper's examples."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Centers = list[list[float]]
Values = TypeVar("Values", float, Array)

X_RANGE = (-1.5, 1.5)
Y_RANGE = (-1.0, 1.0)

AFFINE_FORMULA = "2.5 + 0.25*t*x + 0.125*t*y"
STATIC_FORMULA = "2/((x-2)^2 + (y-1)^2 + 1) + 0.25"
ACCELERATION = 0.25
FULL_FORMULA = f"{STATIC_FORMULA} + {ACCELERATION}*t"

# The published centers at t0 = 0.
EXAMPLE_3_5: Centers = [[-1.130, -0.017], [0.253, -0.122]]
EXAMPLE_3_6: Centers = [[-0.874, -0.480], [0.539, -0.240], [-0.761, 0.529]]

# The radius of Example 3.5's centers, which tests/solver/shooting.rs confirms.
STATIC_RADIUS = 2.6884474875
FULL_RADIUS = 1.72603462


def static_speed(x: Values, y: Values) -> Values:
    return 2 / ((x - 2) ** 2 + (y - 1) ** 2 + 1) + 0.25


@dataclass(frozen=True)
class Timed:
    """A radius, and the seconds that it took."""

    radius: float
    seconds: float


# Techy's flow (Intelligent Service Robotics 4, 2011): the way to (0, 1), from its closed form.
TECHY_CURRENT = {"x": "-0.3*x - (t - 0.5)*y", "y": "(t - 0.5)*x - 0.3*y"}
TECHY_START = [3**0.5 / 2, 0.5]
TECHY_TIME = 1.030083549
