"""Runs isocover. A run of the command is timed whole, from its start to its last table."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

from problem import X_RANGE, Y_RANGE, Timed

RELEASE = "5cb13dd"


@cache
def built(*command: str) -> str:
    """The program that this Cargo command builds."""
    cargo = [os.environ.get("CARGO", "cargo"), *command, "--release", "--locked"]
    output = subprocess.check_output([*cargo, "--message-format=json"], text=True)
    programs = [json.loads(line).get("executable") for line in output.splitlines()]
    return str([program for program in programs if program][-1])


@cache
def released() -> str:
    """The program of the last release, built from the repository's history."""
    root = Path("target", f"release-{RELEASE}").resolve()
    program = root / "bin" / "isocover"
    if not program.exists():
        archive = subprocess.check_output(["git", "archive", RELEASE])
        with tempfile.TemporaryDirectory() as source:
            subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
            cargo = [os.environ.get("CARGO", "cargo"), "install", "--locked", "--quiet"]
            subprocess.check_call([*cargo, "--path", source, "--root", root])
    return str(program)


def run(
    experiment: dict[str, object], jobs: int = 1, *, old: bool = False
) -> tuple[list[dict[str, str]], float]:
    """The cases of an experiment, and its seconds."""
    program = released() if old else built("build")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "bench.yaml")
        file.write_text(json.dumps(experiment))
        options = ["--out", folder, "--jobs", str(jobs), "--no-cache", "--no-figures"]
        began = time.perf_counter()
        ended = subprocess.run(
            [program, "run", file, *options], capture_output=True, check=False
        )
        seconds = time.perf_counter() - began
        if ended.returncode != 0:
            sys.exit(ended.stderr.decode())
        with Path(folder, "results/bench/cases.csv").open() as table:
            return list(csv.DictReader(table)), seconds


def solve(
    speed: str, jobs: int = 1, copies: int = 1, *, old: bool = False, **keys: object
) -> Timed:
    """The first radius of an experiment, by default on the paper's rectangle, and the seconds for each copy of it."""
    experiment = {"region": {"rectangle": {"x": X_RANGE, "y": Y_RANGE}}, **keys}
    experiment |= {"speed": f"{speed} + 0*copy"}
    experiment["sweep"] = {"copy": list(range(copies))}
    cases, seconds = run(experiment, jobs, old=old)
    if len(cases) != copies or any(case["status"] != "ok" for case in cases):
        sys.exit(f"isocover missed its tolerance: {cases[0]['message']}")
    return Timed(float(cases[0]["radius"]), seconds / copies)


def search(experiment: dict[str, object], jobs: int = 1) -> Timed:
    """The radius of an experiment with one case, and its seconds."""
    cases, seconds = run(experiment, jobs)
    return Timed(float(cases[0]["radius"]), seconds)


def on_lattice(columns: int, rows: int) -> tuple[Timed, int]:
    """The grid engine on one lattice, from the formula to the radius, and its peak bytes."""
    features = ["--package=isocover", "--no-default-features", "--features", "measure"]
    program = built("build", "--bench", "lattice", *features)
    output = subprocess.check_output([program, str(columns), str(rows)], text=True)
    radius, seconds, peak = output.split()
    return Timed(float(radius), float(seconds)), int(peak)
