"""Python's values give what YAML's do, or a fault that names their place."""

import datetime
import itertools
import math
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from common import BOX, evaluate, refused, warned

import isocover


def test_a_search_finds_the_known_layout():
    result = isocover.solve(region=shapely.box(0, 0, 2, 1), speed=2, circles=2)
    assert result.radius == pytest.approx(math.sqrt(0.5) / 2, rel=1e-9)
    assert (result.status, result.circles, result.lower_bound) == ("ok", 2, None)
    assert sorted(result.centers.round(6).tolist()) == [[0.5, 0.5], [1.5, 0.5]]


@pytest.mark.parametrize(
    "speed",
    [np.float32(2), np.int8(2), np.array(2.0), xr.DataArray(2), "2", np.str_("1 + 1")]
    + [Fraction(2), Decimal(2)],
)
def test_any_kind_of_number(speed):
    assert evaluate(speed=speed).radius == evaluate(speed=2).radius


POINTS = [[0.5, 0.25], [1.5, 0.75]]


@pytest.mark.parametrize(
    "centers",
    [
        np.array(POINTS, dtype="f4"),
        np.asfortranarray(POINTS),
        tuple(map(tuple, POINTS)),
        zip(*np.transpose(POINTS)),
        xr.DataArray(POINTS),
        shapely.MultiPoint(POINTS),
        shapely.points(POINTS),
        [shapely.Point(*own, 9) for own in POINTS],
        pd.DataFrame(POINTS, columns=["x", "y"], index=[7, 7])[["y", "x"]],
    ],
)
def test_any_kind_of_list(centers):
    assert evaluate(centers).centers == pytest.approx(np.array(POINTS), abs=1e-15)


def test_every_digit_arrives():
    a = 0.1 + 0.2
    assert evaluate(speed="a", parameters={"a": np.float64(a)}).a == a


@pytest.mark.parametrize(
    "t0",
    [
        "2024-10-28T03:00Z",
        np.datetime64("2024-10-28T03", "ns"),
        np.datetime64("2024-10-28T03", "h"),
        pd.Timestamp("2024-10-28 04:00", tz="Europe/Berlin"),
        datetime.datetime.fromisoformat("2024-10-27T22:00-05:00"),
    ],
)
def test_any_kind_of_date(t0):
    assert evaluate(t0=t0, epoch=datetime.date(2024, 10, 28)).t0 == 3


def test_a_sweep_takes_arrays_ranges_and_dates():
    starts = pd.date_range("2024-01-01 01:00", periods=2, freq="h", tz="Europe/Berlin")
    sweep = {"t0": starts, "circles": range(1, 3), "a": np.array([1, 2])}
    keys = {"region": BOX, "speed": "a", "epoch": "2024-01-01", "sweep": sweep}
    cases = isocover.run(keys).cases
    found = list(cases[["t0", "circles", "a"]].itertuples(index=False, name=None))
    assert found == list(itertools.product([0, 1], [1, 2], [1, 2]))


def test_paths_name_files_and_none_is_left_out():
    Path("lake.wkt").write_text(shapely.box(0, 0, 2, 1).wkt)
    for region in [Path("lake.wkt"), {"file": Path("lake.wkt").resolve(), "crs": None}]:
        assert evaluate(region=region, t0=None).radius == evaluate().radius


def holding_itself():
    own = []
    own.append(own)
    return own


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"circle": 2}, "^circle: unknown key.*circles"),
        ({"solver": {"effort": -1}}, r"^solver\.effort: "),
        ({"speed": "1 + z"}, "^speed: .*`z`"),
        ({"speed": lambda x, y: 1}, "^speed: a `function`.*formula"),
        ({"speed": 1j}, "^speed: a `complex`"),
        ({"circles": 1.5}, "^circles: .*whole number"),
        ({"circles": True}, "^circles: "),
        ({"centers": [[0, np.nan]]}, r"^centers\[0\]\[1\]: .*finite"),
        (
            {"centers": np.ma.masked_equal([[0, 9]], 9)},
            r"^centers\[0\]\[1\]: .*no value",
        ),
        ({"centers": {(0, 0)}}, "^centers: a `set`"),
        ({"centers": itertools.count()}, "^centers: .*limit"),
        ({"centers": holding_itself()}, "^centers: .*nests"),
        ({"within": np.timedelta64(5, "m")}, "^within: .*duration"),
        ({"within": pd.Timedelta("5min")}, "^within: .*duration"),
        (
            {"region": {"file": "absent.wkt"}},
            r"^region\.file: absent\.wkt: cannot read",
        ),
        ({"sweep": {"t0": [0, 1]}}, "2 cases.*run"),
        ({"jobs": 0}, "`jobs`"),
    ],
)
def test_bad_input_names_its_place(keys, cause):
    with refused(cause) as raised:
        evaluate(**keys)
    assert isinstance(raised.value, ValueError)


def test_a_case_without_an_answer_raises():
    with pytest.raises(isocover.SolveError, match="never reached"):
        evaluate(speed="1 - x")


def test_warnings_point_at_the_callers_line(capfd):
    with warned("`a` is never used") as caught:
        isocover.solve(region=BOX, speed=1, parameters={"a": 1})
    assert caught[0].filename == __file__
    assert capfd.readouterr() == ("", "")


def test_an_inexact_result_is_warned_of():
    with warned("inexact"):
        assert evaluate(speed="1 + x", solver={"tolerance": 1e-15}).status == "inexact"
