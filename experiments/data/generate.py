"""Writes the made-up data of three studies beside this file. It needs NumPy.

python3 experiments/data/generate.py
"""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

FOLDER = Path(__file__).parent
# The middle and the mean radius of each island, in kilometres.
ISLANDS = [(3.6, 4.2, 0.9), (7.8, 3.2, 1.1), (6.2, 5.9, 0.45)]


def wavy_ring(x: float, y: float, radius: float, vertices: int) -> Array:
    """The outline of an island. Its place sets the phases, so no two are alike."""
    angle = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    reach = radius * (1 + 0.25 * np.sin(2 * angle + x) + 0.12 * np.sin(3 * angle + y))
    return np.column_stack([x + reach * np.cos(angle), y + reach * np.sin(angle)])


def bay_shore() -> Array:
    """A coast with headlands, closed by the mouth of the bay along y = 0."""
    angle = np.linspace(0, np.pi, 61)
    reach = 1 + 0.1 * np.sin(7 * angle) + 0.05 * np.sin(12 * angle)
    return np.column_stack([6 + 6 * reach * np.cos(angle), 7.6 * reach * np.sin(angle)])


def write_bay() -> None:
    """The shoreline in kilometres, and the mean depth in metres."""
    rings = [bay_shore()] + [wavy_ring(*island, vertices=20) for island in ISLANDS]
    closed = [", ".join(f"{x:.3f} {y:.3f}" for x, y in [*r, r[0]]) for r in rings]
    text = ",\n".join(f"({ring})" for ring in closed)
    (FOLDER / "island-bay.wkt").write_text(f"POLYGON (\n{text}\n)\n")

    x, y = np.meshgrid(np.linspace(-1, 13, 57), np.linspace(-1, 9, 41))
    channel = np.exp(-(((x - 5.7 - 0.4 * np.sin(y)) / 1.2) ** 2))
    depth = 3 + (7 + 14 * channel) * np.exp(-((y / 4.5) ** 2))
    np.save(FOLDER / "island-bay-depth.npy", depth.round(2).astype(np.float32))


def write_incidents() -> None:
    """Calls for help in ten years, by place. Most are off two beaches and in the channel."""
    generator = np.random.default_rng(1)
    clusters = [((2.2, 2.0), 0.6, 30), ((5.6, 1.6), 0.7, 25), ((3.6, 6.0), 0.4, 10)]
    spots = [generator.normal(at, spread, (count, 2)) for at, spread, count in clusters]
    places = np.vstack([*spots, generator.uniform((0, 0), (12, 7.6), (50, 2))])
    x, y = places.T
    is_afloat = (y > 0.1) & (np.hypot((x - 6) / 6, y / 7.6) < 0.85)
    for east, north, radius in ISLANDS:
        is_afloat &= np.hypot(x - east, y - north) > 1.4 * radius
    rows = np.column_stack([places, generator.integers(1, 9, len(places))])[is_afloat]
    file = FOLDER / "island-bay-incidents.csv"
    np.savetxt(file, rows, "%.2f,%.2f,%d", header="x,y,calls", comments="")


def write_section() -> None:
    """Metres a second in water, sediment and rock. Rows run from the surface down."""
    x, depth = np.meshgrid(np.linspace(0, 3000, 121), np.linspace(0, 800, 41))
    water = 1500 - 20 * np.tanh((depth - 120) / 40) + 0.017 * depth
    sediment = 1700 + 1.5 * (depth - 400)
    bedrock_depth = 600 + 110 * np.sin(x / 520)
    speed = np.select([depth <= 400, depth <= bedrock_depth], [water, sediment], 4200)
    np.save(FOLDER / "sound-section.npy", speed.round().astype(np.int16))


def write_valley() -> None:
    """Land cover in pixels of 100 m, north first, and the roads over it."""
    x, y = np.meshgrid(np.arange(120) / 10 + 0.05, 7.95 - np.arange(80) / 10)
    growth = np.sin(0.9 * x + 2 * np.sin(0.7 * y)) * np.cos(1.1 * y + np.sin(1.3 * x))
    growth += 0.3 * np.sin(3.1 * x + y) * np.sin(2.7 * y - x)
    off_river = np.abs(x - 6.3 - 1.2 * np.sin(0.8 * y))
    is_lake = np.hypot(x - 2.6, 1.5 * (y - 5.8)) < 0.9 + 0.2 * growth
    is_water, is_marsh = is_lake | (off_river < 0.11), off_river < 0.5 + 0.5 * growth
    cover = np.select([is_water, is_marsh, growth > 0.1], [11, 90, 41], 71)
    header = "ncols 120\nnrows 80\nxllcorner 0\nyllcorner 0\ncellsize 0.1"
    np.savetxt(FOLDER / "valley.asc", cover, "%d", header=header, comments="")
    (FOLDER / "valley-roads.csv").write_text(
        "wkt,kind\n"
        '"LINESTRING (0 1.13, 2.8 1.93, 5.4 2.64, 8.7 2.26, 12 3.37)",road\n'
        '"LINESTRING (8.7 2.26, 9.63 4.8, 9.14 7.96)",road\n'
        '"LINESTRING (2.8 1.93, 4.2 4.4, 4.35 6.3, 6.6 6.85, 9.3 6.9)",track\n'
    )


if __name__ == "__main__":
    write_bay()
    write_incidents()
    write_section()
    write_valley()
