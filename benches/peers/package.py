"""Times the Python package."""

import subprocess
import sys
import time

from problem import X_RANGE, Y_RANGE, Centers, Timed

import isocover


def evaluations(speed: str, centers: Centers, calls: int) -> Timed:
    """The radius, and the mean seconds of so many separate calls."""
    region = {"rectangle": {"x": X_RANGE, "y": Y_RANGE}}
    began = time.perf_counter()
    radii = [
        isocover.solve(
            region=region, speed=speed, centers=centers, method="evaluate", jobs=1
        ).radius
        for _ in range(calls)
    ]
    return Timed(radii[0] or float("nan"), (time.perf_counter() - began) / calls)


def import_seconds(module: str) -> float:
    """In a new interpreter."""
    script = f"import time; t = time.perf_counter(); import {module}; print(time.perf_counter() - t)"
    return float(subprocess.check_output([sys.executable, "-c", script]))
