# mypy: disable-error-code="import-not-found, import-untyped"
"""The other packages, each at its highest order and started as well as it can be.

Only their own calls are timed: building arrays, compiling and interpolating are free.
"""

import multiprocessing
import os
import signal
import tempfile
import time
from collections.abc import Callable
from importlib import import_module
from typing import Any

import eikonalfm
import numpy as np
import skfmm
from problem import (
    ACCELERATION,
    TECHY_START,
    X_RANGE,
    Y_RANGE,
    Array,
    Centers,
    Timed,
    static_speed,
)
from scipy.interpolate import RegularGridInterpolator
from scipy.optimize import minimize

# A level set cannot be a point, so it starts as circles about this many cells in radius.
# scikit-fmm's error stops falling beyond six.
MARCHING_START_CELLS = 6
LEVEL_SET_START_CELLS = 3


def lattice(columns: int, rows: int) -> tuple[Array, Array]:
    """Nodes that span the region exactly, so that none is wasted and its corners are nodes."""
    x, y = np.meshgrid(
        np.linspace(*X_RANGE, columns), np.linspace(*Y_RANGE, rows), indexing="ij"
    )
    return x, y


def starting_front(
    x: Array, y: Array, centers: Centers, cells: int, acceleration: float
) -> tuple[Array, float]:
    """A level set of the front a short time after the start, and that time."""
    slowest = min(static_speed(u, v) for u, v in centers)
    start = float(cells * (x[1, 0] - x[0, 0]) / slowest)
    times = [
        np.hypot(x - u, y - v)
        / (static_speed((x + u) / 2, (y + v) / 2) + acceleration * start / 2)
        for u, v in centers
    ]
    return np.min(times, axis=0) - start, start


def scikit_fmm(centers: Centers, columns: int, rows: int) -> Timed:
    x, y = lattice(columns, rows)
    front, start = starting_front(x, y, centers, MARCHING_START_CELLS, acceleration=0)
    speed, spacing = static_speed(x, y), [x[1, 0] - x[0, 0], y[0, 1] - y[0, 0]]
    began = time.perf_counter()
    times = skfmm.travel_time(front, speed, dx=spacing, order=2)
    return Timed(start + float(times.max()), time.perf_counter() - began)


def eikonal_fm(centers: Centers, columns: int, rows: int) -> Timed:
    """It takes one source, on a node, so each center gets a lattice shifted to suit it."""
    x, y = lattice(columns, rows)
    spacing = (x[1, 0] - x[0, 0], y[0, 1] - y[0, 0])
    first, seconds = np.full_like(x, np.inf), 0.0
    for center in centers:
        source, axes = [], []
        for at, step, (low, high) in zip(center, spacing, (X_RANGE, Y_RANGE)):
            before, after = int((at - low) / step) + 1, int((high - at) / step) + 1
            source.append(before)
            axes.append(at + step * np.arange(-before, after + 1))
        u, v = np.meshgrid(*axes, indexing="ij")
        speed = static_speed(u, v)
        began = time.perf_counter()
        factor = eikonalfm.factored_fast_marching(speed, source, spacing, 2)
        seconds += time.perf_counter() - began
        factor = RegularGridInterpolator(axes, factor)((x, y))
        first = np.minimum(first, factor * np.hypot(x - center[0], y - center[1]))
    return Timed(float(first.max()), seconds)


class Spreading:
    """The dynamics of a front that moves outward at the full speed, for hj-reachability."""

    def __init__(self) -> None:
        self.arrays = import_module("jax.numpy")

    def hamiltonian(self, state: Any, t: Any, _value: Any, gradient: Any) -> Any:
        return self.speed(state, t) * self.arrays.linalg.norm(gradient)

    def partial_max_magnitudes(self, state: Any, t: Any, _value: Any, _box: Any) -> Any:
        return self.speed(state, t) * self.arrays.ones(2)

    def speed(self, state: Any, t: Any) -> Any:
        return static_speed(state[0], state[1]) + ACCELERATION * t


class Techy:
    """The same in Techy's flow, at unit speed."""

    def __init__(self) -> None:
        self.arrays = import_module("jax.numpy")

    def hamiltonian(self, state: Any, t: Any, _value: Any, gradient: Any) -> Any:
        return self.arrays.linalg.norm(gradient) + gradient @ self.current(state, t)

    def partial_max_magnitudes(self, state: Any, t: Any, _value: Any, _box: Any) -> Any:
        return 1 + self.arrays.abs(self.current(state, t))

    def current(self, state: Any, t: Any) -> Any:
        x, y, spin = state[0], state[1], t - 0.5
        return self.arrays.array([-0.3 * x - spin * y, spin * x - 0.3 * y])


def level_set(
    dynamics: object,
    ranges: Array,
    first: tuple[Array, float],
    gap: Callable[[Any], float],
) -> Callable[[], Timed]:
    """A run of hj-reachability that has been compiled already. It uses as many cores as it likes.

    It goes from the `first` level set and time, until the `gap` of its values is zero.
    """
    slice_time = 0.02
    hj = import_module("hj_reachability")
    front, start = first
    grid = hj.Grid.from_lattice_parameters_and_boundary_conditions(
        hj.sets.Box(*ranges.T),
        front.shape,
        boundary_conditions=(hj.boundary_conditions.extrapolate,) * 2,
    )
    settings = hj.SolverSettings.with_accuracy(
        "very_high",
        artificial_dissipation_scheme=hj.artificial_dissipation.local_lax_friedrichs,
    )

    def advance(values: Any, t: float) -> Any:
        return hj.step(settings, dynamics, grid, t, values, t + slice_time, False)

    def run() -> Timed:
        began = time.perf_counter()
        values, t, before, left = front, start, np.inf, gap(front)
        while left > 0:
            values, t = advance(values, t), t + slice_time
            before, left = left, gap(values)
        radius = t + slice_time * left / (before - left)
        return Timed(radius, time.perf_counter() - began)

    gap(advance(advance(front, start), start))
    return run


def hj_reachability(centers: Centers, columns: int, rows: int) -> Callable[[], Timed]:
    x, y = lattice(columns, rows)
    first = starting_front(x, y, centers, LEVEL_SET_START_CELLS, ACCELERATION)
    ranges = np.array([X_RANGE, Y_RANGE])
    return level_set(Spreading(), ranges, first, lambda values: float(values.max()))


def hj_in_techys_flow(cells: int) -> Callable[[], Timed]:
    """On a lattice just round the path, with `cells` to a unit and a node at the goal.

    It starts from the exact circle at a tenth of the way.
    """
    ranges, start = np.array([[-0.25, 1.25], [0.0, 1.25]]), 0.1
    axes = [np.linspace(a, b, round((b - a) * cells) + 1) for a, b in ranges]
    x, y = np.meshgrid(*axes, indexing="ij")
    middle = complex(*TECHY_START) * np.exp(start * complex(-0.3, (start - 1) / 2))
    front = np.abs(x + 1j * y - middle) - np.expm1(-0.3 * start) / -0.3
    goal = (cells // 4, cells)
    return level_set(Techy(), ranges, (front, start), lambda at: float(at[goal]))


def p_center(distances: Array, count: int, patience: int) -> Timed | None:
    """spopt's choice of sites with its default solver, CBC, unless that outlasts `patience`."""
    locate, pulp = import_module("spopt.locate"), import_module("pulp")
    model = locate.PCenter.from_cost_matrix(distances, p_facilities=count)
    solver = pulp.PULP_CBC_CMD(msg=False)
    answers, sender = multiprocessing.Pipe(duplex=False)

    def solve() -> None:
        os.setsid()
        began = time.perf_counter()
        model.solve(solver, results=False)
        seconds = time.perf_counter() - began
        sender.send(Timed(float(model.problem.objective.value()), seconds))

    # CBC overruns its own time limit by far, so it gets a process group that can be killed.
    with tempfile.TemporaryDirectory() as solver.tmpDir:
        child = multiprocessing.get_context("fork").Process(target=solve)
        child.start()
        sender.close()  # So that a crash raises EOFError, and does not pass for slowness.
        try:
            return answers.recv() if answers.poll(patience) else None
        finally:
            if child.pid is not None and child.is_alive():
                os.killpg(child.pid, signal.SIGKILL)
            child.join()


def p_median(distances: Array, weights: Array, count: int) -> Timed:
    """spopt's least mean distance."""
    began = time.perf_counter()
    locate = import_module("spopt.locate")
    model = locate.PMedian.from_cost_matrix(distances, weights, count)
    return _for_each_unit(model, weights, began)


def maximal_cover(distances: Array, weights: Array, count: int, within: float) -> Timed:
    """spopt's greatest share."""
    began = time.perf_counter()
    locate = import_module("spopt.locate")
    model = locate.MCLP.from_cost_matrix(distances, weights, within, count)
    return _for_each_unit(model, weights, began)


def _for_each_unit(model: Any, weights: Array, began: float) -> Timed:
    model.solve(import_module("pulp").PULP_CBC_CMD(msg=False), results=False)
    value = float(model.problem.objective.value() / weights.sum())
    return Timed(value, time.perf_counter() - began)


def fewest_sites(distances: Array, radius: float) -> int:
    """How many sites it takes to reach every town within the radius, by SciPy's HiGHS."""
    optimize, ones = import_module("scipy.optimize"), np.ones(distances.shape[1])
    reached = optimize.LinearConstraint(distances <= radius, lb=1)
    return round(float(optimize.milp(ones, integrality=ones, constraints=reached).fun))


def nelder_mead(start: Centers, columns: int, rows: int) -> tuple[Centers, float]:
    """The centers at which SciPy's Nelder-Mead over scikit-fmm stops, and its seconds."""
    seconds = 0.0

    def radius(coordinates: Array) -> float:
        nonlocal seconds
        run = scikit_fmm(coordinates.reshape(-1, 2).tolist(), columns, rows)
        seconds += run.seconds
        return run.radius

    # It stops at the accuracy of its lattice.
    options = {"xatol": 1e-3, "fatol": 1e-4}
    best = minimize(radius, np.ravel(start), method="Nelder-Mead", options=options)
    return best.x.reshape(-1, 2).tolist(), seconds
