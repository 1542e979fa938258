"""Runs isocover. A run of the command is timed whole, from its start to its last table."""

import csv
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

from problem import X_RANGE, Y_RANGE, Timed

BASELINE = "2734ecd"


@cache
def built(*command: str) -> str:
    """The program that this Cargo command builds."""
    cargo = [os.environ.get("CARGO", "cargo"), *command, "--release", "--locked"]
    output = subprocess.check_output([*cargo, "--message-format=json"], text=True)
    programs = [json.loads(line).get("executable") for line in output.splitlines()]
    return str([program for program in programs if program][-1])


@cache
def baseline() -> str:
    """The program of the first release, built from the repository's history."""
    root = Path("target", f"baseline-{BASELINE}").resolve()
    program = root / "bin" / "isocover"
    if not program.exists():
        archive = subprocess.check_output(["git", "archive", BASELINE])
        with tempfile.TemporaryDirectory() as source:
            subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
            cargo = [os.environ.get("CARGO", "cargo"), "install", "--locked", "--quiet"]
            subprocess.check_call([*cargo, "--path", source, "--root", root])
    return str(program)


def solve(
    speed: str, jobs: int = 1, copies: int = 1, *, old: bool = False, **keys: object
) -> Timed:
    """The first radius of an experiment on the rectangle, and the seconds for each copy of it."""
    experiment = {"region": {"rectangle": {"x": X_RANGE, "y": Y_RANGE}}, **keys}
    experiment |= {"speed": f"{speed} + 0*copy", "parameters": {"copy": 0}}
    experiment["sweep"] = {"copy": list(range(copies))}
    program = baseline() if old else built("build")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "bench.yaml")
        file.write_text(json.dumps(experiment))
        options = ["--out", folder, "--jobs", str(jobs), "--no-cache", "--no-figures"]
        began = time.perf_counter()
        run = subprocess.run(
            [program, "run", file, *options], capture_output=True, check=False
        )
        seconds = time.perf_counter() - began
        if run.returncode != 0:
            sys.exit(run.stderr.decode())
        with Path(folder, "results/bench/cases.csv").open() as table:
            cases = list(csv.DictReader(table))
    if len(cases) != copies or any(case["status"] != "ok" for case in cases):
        sys.exit(f"isocover missed its tolerance: {cases[0]['message']}")
    return Timed(float(cases[0]["radius"]), seconds / copies)


def search(experiment: dict[str, object], *, old: bool = False, jobs: int = 1) -> Timed:
    """The radius of an experiment with one case, and its seconds: of CPU time, for one job."""
    program = baseline() if old else built("build")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "bench.yaml")
        file.write_text(json.dumps(experiment))
        options = ["--out", folder, "--jobs", str(jobs), "--no-cache", "--no-figures"]
        before, began = (
            resource.getrusage(resource.RUSAGE_CHILDREN),
            time.perf_counter(),
        )
        subprocess.run(
            [program, "run", file, *options], capture_output=True, check=True
        )
        after, ended = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
        with Path(folder, "results/bench/cases.csv").open() as table:
            radius = float(next(csv.DictReader(table))["radius"])
    used = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return Timed(radius, used if jobs == 1 else ended - began)


def on_lattice(columns: int, rows: int) -> tuple[Timed, int]:
    """The grid engine on one lattice, from the formula to the radius, and its peak bytes."""
    features = ["--no-default-features", "--features", "measure"]
    program = built("build", "--bench", "lattice", *features)
    output = subprocess.check_output([program, str(columns), str(rows)], text=True)
    radius, seconds, peak = output.split()
    return Timed(float(radius), float(seconds)), int(peak)
