"""Prints tables of error against time. Each ratio comes from this run; see run.sh."""

import math
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import command
import land
import numpy as np
import package
import peers
import surface
from problem import (
    AFFINE_FORMULA,
    EXAMPLE_3_5,
    EXAMPLE_3_6,
    FULL_FORMULA,
    FULL_RADIUS,
    STATIC_FORMULA,
    STATIC_RADIUS,
    TECHY_CURRENT,
    TECHY_START,
    TECHY_TIME,
    X_RANGE,
    Y_RANGE,
    Centers,
    Timed,
)

SWEEP = 1000
# The seconds that a peer's integer program gets.
PATIENCE = 60
GRID = {"engine": "grid"}
GAP = {"gap": 0.001}
LATTICE = (801, 601)
TENFOLD_LATTICE = (2532, 1901)


def best(run: Callable[[], Timed], repeats: int = 3) -> Timed:
    return min((run() for _ in range(repeats)), key=lambda timed: timed.seconds)


def turn_about(tasks: dict[str, Callable[[], Timed]], repeats: int) -> dict[str, Timed]:
    """The best run of each task. They take turns, so that all meet the same spells of a busy machine."""
    rounds = [{name: run() for name, run in tasks.items()} for _ in range(repeats)]
    return {
        name: min((runs[name] for runs in rounds), key=lambda timed: timed.seconds)
        for name in tasks
    }


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1e3:.3g} ms"


def table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    print(f"### {title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print(f"| {' | '.join(row)} |")
    print(flush=True)


def error_table(title: str, exact: float, runs: dict[str, Timed]) -> None:
    """The first run is the one that the others' times are divided by."""
    ours = next(iter(runs.values()))
    rows = [
        [
            name,
            f"{abs(run.radius - exact):.1e}",
            duration(run.seconds),
            f"{run.seconds / ours.seconds:,.1f}",
        ]
        for name, run in runs.items()
    ]
    table(title, ["solver", "error", "time", "ratio"], rows)


def evaluate(speed: str, centers: Centers, copies: int = 1, **keys: Any) -> Timed:
    return best(
        lambda: command.solve(
            speed, jobs=1, copies=copies, method="evaluate", centers=centers, **keys
        )
    )


def our_engines(speed: str) -> dict[str, Callable[[], Timed]]:
    run = partial(command.solve, speed, method="evaluate", centers=EXAMPLE_3_5)
    return {
        f"isocover, rays, each of {SWEEP:,} cases": partial(run, copies=SWEEP),
        "isocover, grid, with its error estimate": partial(run, copies=10, solver=GRID),
    }


def static_radius() -> None:
    tasks = our_engines(STATIC_FORMULA)
    solvers = {"scikit-fmm": peers.scikit_fmm, "eikonalfm": peers.eikonal_fm}
    for name, solver in solvers.items():
        for columns, rows in [(201, 151), (401, 301), LATTICE]:
            run = partial(solver, EXAMPLE_3_5, columns, rows)
            tasks[f"{name}, {columns} × {rows}"] = run
    title = "One radius: Example 3.5 without its term in t"
    error_table(title, STATIC_RADIUS, turn_about(tasks, repeats=15))


def python() -> None:
    def marches() -> Timed:
        runs = [peers.scikit_fmm(EXAMPLE_3_5, 201, 151) for _ in range(SWEEP)]
        return Timed(runs[0].radius, sum(run.seconds for run in runs) / SWEEP)

    keys: dict[str, Any] = {"method": "evaluate", "centers": EXAMPLE_3_5}
    tasks: dict[str, Callable[[], Timed]] = {
        "isocover.solve": partial(
            package.evaluations, STATIC_FORMULA, EXAMPLE_3_5, SWEEP
        ),
        "the command, as one sweep": partial(
            command.solve, STATIC_FORMULA, copies=SWEEP, **keys
        ),
        "scikit-fmm, 201 × 151": marches,
    }
    title = f"From Python: each of {SWEEP:,} evaluations of Example 3.5 without its term in t"
    error_table(title, STATIC_RADIUS, turn_about(tasks, repeats=3))
    rows = [
        [module, duration(min(package.import_seconds(module) for _ in range(5)))]
        for module in ["isocover", "skfmm"]
    ]
    table("Importing", ["package", "time"], rows)


def changing_radius() -> None:
    runs = turn_about(our_engines(FULL_FORMULA), repeats=3)
    for columns, rows in [(61, 41), (121, 81), (241, 161)]:
        run = peers.hj_reachability(EXAMPLE_3_5, columns, rows)
        runs[f"hj-reachability, {columns} × {rows}"] = best(run, repeats=2)
    title = "One radius: Example 3.5, whose exact value is known to 5e-9"
    error_table(title, FULL_RADIUS, runs)


def current() -> None:
    keys: dict[str, Any] = {"region": {"points": [[0, 1]]}, "current": TECHY_CURRENT}
    ours = evaluate("1", [TECHY_START], SWEEP, **keys)
    runs = {f"isocover, rays, each of {SWEEP:,} cases": ours}
    for cells in [20, 40, 80, 160]:
        name = f"hj-reachability, {cells * 3 // 2 + 1} × {cells * 5 // 4 + 1}"
        runs[name] = best(peers.hj_in_techys_flow(cells))
    error_table("One radius: Techy's flow", TECHY_TIME, runs)


def heading() -> None:
    keys: dict[str, Any] = {"method": "evaluate", "centers": [surface.CENTER]}
    run = partial(command.solve, surface.SPEED, region=surface.SQUARE, **keys)
    tasks: dict[str, Callable[[], Timed]] = {
        "isocover, rays, each of 100 cases": partial(run, copies=100),
        "isocover, grid, with its error estimate": partial(run, solver=GRID),
    }
    for cells, reach in [(100, 4), (200, 8), (400, 12)]:
        name = f"SciPy's Dijkstra, {cells + 1} × {cells + 1}, edges up to {reach} cells"
        tasks[name] = partial(surface.wide_stencil, cells, reach)
    title = "One radius along a curved surface"
    error_table(title, surface.RADIUS, turn_about(tasks, repeats=3))


def moves() -> None:
    tide = {"region": surface.SQUARE, "speed": "2 + 0.6*sin(t - x)*cos(y)"}

    def seconds(key: str, starts: int, **more: Any) -> float:
        over = {key: {"t0": {"from": 0, "to": 6, "count": starts}}}
        experiment = tide | {"circles": 5} | over | more
        return min(command.run(experiment, jobs=2)[1] for _ in range(3))

    few, many = (seconds("worst_case", n, moves={"speed": 0.05}) for n in (24, 240))
    pairs = {
        "5 robots over 24 starts, over 24 searches": (few, seconds("sweep", 24)),
        "240 starts, over 24": (many, few),
    }
    rows = [
        [name, duration(own), duration(other), f"{own / other:.2g}"]
        for name, (own, other) in pairs.items()
    ]
    table("Moving sensors, on two cores", ["task", "time", "set beside", "ratio"], rows)


def search() -> None:
    ours, both = (
        best(partial(command.solve, STATIC_FORMULA, jobs=jobs, circles=3), repeats=10)
        for jobs in (1, 2)
    )
    centers, seconds = peers.nelder_mead(EXAMPLE_3_6, 401, 301)
    theirs = Timed(evaluate(STATIC_FORMULA, centers).radius, seconds)
    runs = {
        "isocover, the whole search, one thread": ours,
        "isocover, the whole search, two threads": both,
        "Nelder–Mead over scikit-fmm, 401 × 301, from the published centers": theirs,
    }
    title = "Example 3.6 without its term in t: the excess over the best radius found"
    error_table(title, min(ours.radius, theirs.radius), runs)


def grid() -> None:
    runs, rows = {}, []
    for lattice, repeats in [(LATTICE, 15), (TENFOLD_LATTICE, 3)]:
        name, nodes = "{} × {}".format(*lattice), math.prod(lattice)
        # Turn about, so that both meet the same spells of a busy machine.
        trials = [
            (command.on_lattice(*lattice), peers.scikit_fmm(EXAMPLE_3_5, *lattice))
            for _ in range(repeats)
        ]
        ours, peak = min((trial[0] for trial in trials), key=lambda run: run[0].seconds)
        theirs = min((trial[1] for trial in trials), key=lambda run: run.seconds)
        pair = {"isocover, grid": ours, "scikit-fmm": theirs}
        error_table(f"The same lattice, {name}", STATIC_RADIUS, pair)
        runs[nodes] = ours.seconds
        fewest = min(runs)
        growth = nodes * math.log(nodes) / (fewest * math.log(fewest))
        ratio = ours.seconds / runs[fewest]
        rows.append([name, f"{ratio:.1f}", f"{growth:.1f}", f"{peak / nodes:.0f}"])
    header = ["lattice", "time ratio", "N log N ratio", "peak bytes a node"]
    table("The grid engine at ten times the nodes", header, rows)


def scattered(columns: int, rows: int) -> Centers:
    """One center at random in each cell of a lattice over the region."""
    cells = np.argwhere(np.ones((columns, rows)))
    shares = (cells + np.random.default_rng(0).random(cells.shape)) / (columns, rows)
    low, high = np.transpose([X_RANGE, Y_RANGE])
    return [[float(x), float(y)] for x, y in low + shares * (high - low)]


def many_centers() -> None:
    layouts = [scattered(10, 10), scattered(40, 25)]
    times = [evaluate(FULL_FORMULA, layout, copies=20).seconds for layout in layouts]
    rows = [
        [f"{len(layout):,}", duration(seconds), f"{seconds / times[0]:.1f}"]
        for layout, seconds in zip(layouts, times)
    ]
    table("One radius of many centers", ["centers", "time", "ratio"], rows)


def threads() -> None:
    tasks = {
        "a sweep of 24 searches for 3 circles": (24, 3),
        "one search for 10 circles": (1, 10),
    }
    rows = []
    for name, (copies, circles) in tasks.items():
        run = partial(command.solve, FULL_FORMULA, copies=copies, circles=circles)
        one, two = (copies * best(partial(run, jobs=n), 2).seconds for n in (1, 2))
        rows.append([name, duration(one), duration(two), f"{one / two:.2f}"])
    table("Two threads", ["task", "one thread", "two threads", "ratio"], rows)


def island_bay() -> dict[str, Any]:
    data = Path("experiments/data").resolve()
    depth = {"file": str(data / "island-bay-depth.npy"), "x": [-1, 13], "y": [-1, 9]}
    region = {"file": str(data / "island-bay.wkt")}
    return {
        "region": region,
        "domain": "region",
        "grids": {"depth": depth},
    }


def release() -> None:
    one = {"method": "evaluate", "centers": EXAMPLE_3_5}
    three, drift = {"circles": 3}, {"current": {"x": "0.1*y", "y": "0.1*sin(x + t)"}}
    lens = "1 - 0.7*exp(-((x-0.3)^2 + (y+0.2)^2)/0.1) + 0.1*t"
    depth = "0.06*sqrt(9.81*(depth + 2*cos(2*pi*t/745)))"
    tasks: dict[str, tuple[str, int, dict[str, Any]]] = {
        "Example 3.1's field, one radius": (AFFINE_FORMULA, SWEEP, one),
        "Example 3.5, one radius": (FULL_FORMULA, SWEEP, one),
        "The same in a current": (FULL_FORMULA, SWEEP, one | drift),
        "Example 3.5 on the grid": (FULL_FORMULA, 10, one | {"solver": GRID}),
        "The same, in a current": (FULL_FORMULA, 3, one | drift | {"solver": GRID}),
        "Example 3.6, the whole search": (FULL_FORMULA, 10, three),
        "The same with a lower bound": (FULL_FORMULA, 1, three | {"solver": GAP}),
        "A search at constant speed": ("1", 1, {"circles": 10}),
        "A search round a slow lens": (lens, 1, three),
        "A search in two layers": ("if(y < 0.2, 1, 2)", 1, three),
        "A search in the island bay": (depth, 1, island_bay() | three),
    }
    rows = []
    for name, (speed, copies, keys) in tasks.items():
        run = partial(command.solve, speed, 1, copies, **keys)
        runs = turn_about({"old": partial(run, old=True), "new": run}, repeats=5)
        old, new = (timed.seconds for timed in runs.values())
        rows.append([name, duration(old), duration(new), f"{new / old:.2f}"])
    header = ["task", f"commit {command.RELEASE}", "now", "ratio"]
    table("Beside the last release", header, rows)


def placement() -> None:
    square = {"rectangle": {"x": [-1, 1], "y": [-1, 1]}}
    tide = {"region": square, "speed": "2 + 0.6*sin(t - x)*cos(y)", "circles": 5}
    whole_tide = {"worst_case": {"t0": {"from": 0, "to": "2*pi"}}}
    given = {
        "speed": f"{tide['speed']} + 0*copy",
        "sweep": {"copy": list(range(50))},
        "method": "evaluate",
        "circles": 3,
        "centers": [[-0.5, -0.5], [0.5, -0.4], [0, 0.5]],
    }
    drift = {
        "region": square,
        "speed": "2",
        "current": {"x": "0.8*cos(a)", "y": "0.8*sin(a)"},
        "parameters": {"a": 0.4},
        "circles": 5,
    }
    all_round = {"worst_case": {"a": {"from": 0, "to": "2*pi"}}}
    rescue = island_bay() | {
        "speed": "0.5*tanh((depth + 2*cos(2*pi*t/745))/6)",
        "sites": "shore",
        "sensors": [{"at": [10.936, 3.61]}, {"factor": 1.3}],
        "circles": 3,
        "solver": {"effort": 0.25, "tolerance": 0.002},
    }
    pairs: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
        "20 circles, twice over once": (
            {"region": square, "speed": "1", "circles": 20},
            {"multiplicity": 2},
        ),
        "The rescue study's radius, a whole tide over one start": (
            rescue,
            {"worst_case": {"t0": {"from": 0, "to": 745}}},
        ),
        "The same for 5 circles in a smooth tide, to nine digits": (tide, whole_tide),
        "The same tide, for three given centers, 50 times": (tide | given, whole_tide),
        "5 circles in a current, every direction over one": (drift, all_round),
        "The same for 3 circles": (drift | {"circles": 3}, all_round),
    }
    rows = []
    for name, (plain, keys) in pairs.items():
        tasks: dict[str, Callable[[], Timed]] = {
            "once": partial(command.search, plain, jobs=2),
            "more": partial(command.search, plain | keys, jobs=2),
        }
        once, more = turn_about(tasks, repeats=3).values()
        times = [duration(more.seconds), duration(once.seconds)]
        rows.append([name, *times, f"{more.seconds / once.seconds:.2g}"])

    generator = np.random.default_rng(0)
    towns, sites = generator.random((2000, 2)), generator.random((200, 2))
    choice = {"region": {"points": towns.tolist()}, "sites": {"points": sites.tolist()}}
    ours = command.search(choice | {"speed": "1", "circles": 10}, jobs=2)
    distances = np.linalg.norm(towns[:, None] - sites[None], axis=2)
    below, above = (ours.radius * share for share in (1 - 1e-9, 1 + 1e-9))
    if (
        not peers.fewest_sites(distances, above)
        <= 10
        < peers.fewest_sites(distances, below)
    ):
        sys.exit(f"isocover's radius, {ours.radius}, is not the least for 10 sites")
    theirs = peers.p_center(distances, 10, PATIENCE)
    if theirs is None:
        peer = [f"unfinished at {PATIENCE} s", f"below {ours.seconds / PATIENCE:.1g}"]
    elif abs(theirs.radius / ours.radius - 1) < 1e-6:
        peer = [duration(theirs.seconds), f"{ours.seconds / theirs.seconds:.1g}"]
    else:
        sys.exit(f"spopt has the radius {theirs.radius}, and isocover {ours.radius}")
    name = "10 of 200 sites for 2,000 points, over spopt"
    rows.append([name, duration(ours.seconds), *peer])
    table("Placement, on two cores", ["task", "time", "set beside", "ratio"], rows)


def demand() -> None:
    generator = np.random.default_rng(0)
    towns, sites = generator.random((1000, 2)), generator.random((100, 2))
    people = generator.integers(1, 100, len(towns)).astype(float)
    distances = np.linalg.norm(towns[:, None] - sites[None], axis=2)
    choice = {"speed": 1, "circles": 10, "sites": {"points": sites.tolist()}}
    choice["demand"] = {"points": towns.tolist(), "weights": people.tolist()}
    rivals: list[tuple[str, dict[str, object], Timed]] = [
        ("mean_time", {"objective": "mean"}, peers.p_median(distances, people, 10)),
        (
            "share",
            {"objective": "share", "within": 0.15},
            peers.maximal_cover(distances, people, 10, 0.15),
        ),
    ]
    pairs: dict[str, tuple[float, float]] = {}
    for column, keys, theirs in rivals:
        runs = [command.run(choice | keys, jobs=2) for _ in range(3)]
        [case], seconds = min(runs, key=lambda run: run[1])
        if abs(float(case[column]) / theirs.radius - 1) > 1e-9:
            sys.exit(f"spopt has {theirs.radius}, and isocover {case[column]}")
        name = f"The best `{column}` of 10 of 100 sites for 1,000 points, over spopt"
        pairs[name] = (seconds, theirs.seconds)

    def seconds_of(experiment: dict[str, Any]) -> float:
        return min(command.run(experiment)[1] for _ in range(3))

    given = {"method": "evaluate", "centers": [[2, 2], [6, 1], [9, 5]]}
    smooth: dict[str, Any] = given | {
        "region": {"rectangle": {"x": [0, 12], "y": [0, 8]}},
        "speed": "2 + 0.6*sin(t - x/4)*cos(y/4)",
        "sweep": {"t0": list(range(50))},
    }
    bay = island_bay() | given | {"speed": "0.5*tanh(depth/6)"}
    for name, layout in {"by rays": smooth, "on the grid": bay}.items():
        mean = seconds_of(layout | {"objective": "mean"})
        pairs[f"A mean with its radius, over the radius, {name}"] = (
            mean,
            seconds_of(layout),
        )
    with tempfile.TemporaryDirectory() as folder:
        file, seconds_by_count = Path(folder, "towns.csv"), []
        for count in (100_000, 10_000):
            places = generator.random((count, 2)) * [12, 8]
            np.savetxt(file, places, delimiter=",", header="x,y", comments="")
            served = smooth | {"sweep": {"t0": [0]}, "demand": {"file": str(file)}}
            seconds_by_count.append(seconds_of(served))
    many, few = seconds_by_count
    pairs["100,000 points of demand, over 10,000"] = (many, few)
    rows = [
        [name, duration(own), duration(other), f"{own / other:.2g}"]
        for name, (own, other) in pairs.items()
    ]
    table("Demand", ["task", "time", "set beside", "ratio"], rows)


def pixels() -> None:
    cover, centers = land.landscape(1000), land.places(1000, 20)
    given = {"method": "evaluate", "centers": land.middles(centers)}
    with tempfile.TemporaryDirectory() as folder:
        small = land.experiment(cover, Path(folder))
        finer = command.search(small | given | {"solver": {"tolerance": 5e-4}}, jobs=2)

        def theirs() -> Timed:
            times, seconds = land.march(cover, centers)
            return Timed(float(times.max()), seconds)

        tasks: dict[str, Callable[[], Timed]] = {
            "isocover, with both bounds": partial(command.search, small | given),
            "scikit-image, MCP_Geometric": theirs,
        }
        runs = turn_about(tasks, repeats=5)
        ours, peer = runs.values()
        rows = [
            [name, f"{abs(own.radius / finer.radius - 1):.1e}", duration(own.seconds)]
            + [f"{own.seconds / peer.seconds:.2f}"]
            for name, own in runs.items()
        ]
        header = ["solver", "error", "time", "ratio"]
        table("20 centers on 1000 × 1000 pixels", header, rows)

        many = {"centers": land.middles(land.places(4000, 20))}
        large = land.experiment(land.landscape(4000), Path(folder)) | given | many
        sites = land.places(1000, 100)
        choice = {"circles": 10, "sites": {"points": land.middles(sites)}}
        [chosen], seconds = command.run(small | choice)
        gap = 1 - float(chosen["lower_bound"]) / float(chosen["radius"])
        pairs = {
            "4000 × 4000 pixels, over 1000 × 1000": (
                command.search(large).seconds,
                ours.seconds,
            ),
            f"10 of 100 sites, within {gap:.1%} of the best, over the peer's 100 marches": (
                seconds,
                10 * sum(land.march(cover, [site])[1] for site in sites[::10]),
            ),
        }
    rows = [
        [name, duration(own), duration(other), f"{own / other:.2g}"]
        for name, (own, other) in pairs.items()
    ]
    table("Larger tasks on pixels", ["task", "time", "set beside", "ratio"], rows)


# JAX leaves threads behind, so its tables come last.
TABLES = [
    static_radius,
    python,
    search,
    grid,
    many_centers,
    threads,
    release,
    placement,
    demand,
    heading,
    moves,
    pixels,
    changing_radius,
    current,
]

if __name__ == "__main__":
    by_name = {function.__name__: function for function in TABLES}
    if not set(sys.argv[1:]) <= by_name.keys():
        sys.exit(f"the tables are: {', '.join(by_name)}")
    for name in sys.argv[1:] or by_name:
        by_name[name]()
