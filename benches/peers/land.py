"""A made-up landscape of land cover and roads, and scikit-image's travel times over it."""

import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter  # type: ignore[import-untyped]
from skimage.draw import line
from skimage.graph import MCP_Geometric

# The speed of each class. The last is a road.
SPEEDS = {1: 1.5, 2: 2.5, 3: 4.0, 4: 5.0, 9: 40.0}

Cover = NDArray[np.uint8]
Pixels = Sequence[tuple[int, int]]


def landscape(side: int) -> Cover:
    """Patches some ten pixels across, and a road for every forty pixels of its side."""
    generator = np.random.default_rng(0)
    relief = gaussian_filter(generator.standard_normal((side, side), np.float32), 6)
    levels = np.quantile(relief, [0.2, 0.5, 0.8])
    cover: Cover = (1 + np.digitize(relief, levels)).astype(np.uint8)
    for _ in range(side // 40):
        cover[line(*generator.integers(0, side, 4))] = 9  # type: ignore[no-untyped-call]
    return cover


def places(side: int, count: int) -> Pixels:
    """Rows and columns."""
    generator = np.random.default_rng(count)
    return [(int(a), int(b)) for a, b in generator.integers(0, side, (count, 2))]


def middles(pixels: Pixels) -> list[list[float]]:
    return [[column + 0.5, row + 0.5] for row, column in pixels]


def experiment(cover: Cover, folder: Path) -> dict[str, object]:
    """Saves the cover in `folder`."""
    file, side = folder / f"cover-{len(cover)}.npy", len(cover)
    np.save(file, cover)
    ends = [0.5, side - 0.5]
    return {
        "grids": {"v": {"file": str(file), "x": ends, "y": ends, "classes": SPEEDS}},
        "region": {"rectangle": {"x": [0, side], "y": [0, side]}},
        "speed": "v",
    }


def march(cover: Cover, sources: Pixels) -> tuple[NDArray[np.float64], float]:
    """The times at the pixels' middles, and the processor's seconds."""
    costs = np.ones(cover.shape)
    for code, speed in SPEEDS.items():
        costs[cover == code] = 1 / speed
    began = time.process_time()
    times, _ = MCP_Geometric(costs).find_costs(sources)
    return times, time.process_time() - began
