"""The command in the wheel, and `run` beside it."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from common import BOX, REPOSITORY, command, refused, warned

import isocover

SLOW = ("hill-walkers", "moving-robots", "rescue-stations", "tidal-channel")
EXPERIMENTS = [
    pytest.param(path, id=path.stem, marks=[pytest.mark.slow] * (path.stem in SLOW))
    for path in sorted((REPOSITORY / "experiments").glob("*.yaml"))
]


def files(folder):
    paths = (path for path in Path(folder).rglob("*") if path.is_file())
    kept = (path for path in paths if ".isocover-cache" not in path.parts)
    return {path.relative_to(folder): path.read_bytes() for path in kept}


def test_init_and_run_write_what_python_does():
    assert command("init", "a").returncode == 0
    ended = command("run", "a/experiments", "--out", "command")
    assert (ended.returncode, "checks: 1 of 1 hold" in ended.stdout) == (0, True)
    isocover.run(Path("a/experiments/starter.yaml"), out="python")
    assert files("python") == files("command")
    assert "solved 0 of" in command("run", "a/experiments", "--out", "python").stderr


def test_the_command_keeps_its_exit_status():
    assert command("--version").stdout == f"isocover {isocover.__version__}\n"
    assert json.loads(command("schema").stdout)["title"] == "isocover experiment"
    assert command("run", "absent.yaml").returncode == 2


@pytest.mark.parametrize("path", EXPERIMENTS)
def test_a_shipped_experiment_gives_the_commands_numbers(path, tmp_path, monkeypatch):
    assert command("run", path, "--no-figures", "--no-cache").returncode == 0
    monkeypatch.chdir(path.parent)
    study = isocover.run(yaml.safe_load(path.read_text()))
    for name in study.tables:
        file = tmp_path / "results" / path.stem / f"{name}.csv"
        stored = pd.read_csv(file)
        ours = getattr(study, name)
        assert list(ours) == list(stored)
        for column in stored.select_dtypes(["number", "bool"]).dropna(
            axis=1, how="all"
        ):
            assert np.array_equal(ours[column], stored[column], equal_nan=True), column


def test_the_cache_sees_every_change_of_an_array_or_a_key():
    def run(value, title):
        speed = {"values": [value, value], "t": [0, 9]}
        keys = {"title": title, "region": BOX, "speed": speed}
        return isocover.run(keys, "out", name="a").cases.radius[0]

    assert run(1, "First") == pytest.approx(2 * run(2, "First"))
    run(2, "Second")
    assert "Second" in Path("out/figures/a-covering.svg").read_text()


def test_no_file_is_lost_and_none_leaves_the_folder():
    keys = {"region": BOX, "speed": 1, "figures": []}
    table = Path("results/experiment/cases.csv")
    table.parent.mkdir(parents=True)
    table.write_text("mine")
    with warned("kept as"):
        isocover.run(keys, ".")
    assert table.with_name("cases.kept-1.csv").read_text() == "mine"
    with refused("cannot name an output file"):
        isocover.run(keys, ".", name="../a")
    with pytest.raises(OSError, match="cannot write"):
        isocover.run(keys, table)


def test_a_fault_in_a_file_names_its_line():
    Path("a.yaml").write_text("speed: 1\ncircle: 2\n")
    with refused("^a.yaml:2:1: unknown key"):
        isocover.run("a.yaml")
