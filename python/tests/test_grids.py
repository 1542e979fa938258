"""Arrays give what their files do."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rioxarray
import shapely
import xarray as xr
import yaml
from common import REPOSITORY, evaluate, refused

import isocover

X, Y = np.linspace(-1, 3, 9), np.linspace(-1, 2, 7)
VALUES = 8 + 2 * X + 4 * Y[:, None]
FIELD = xr.DataArray(VALUES, {"y": Y, "x": X})
DATES = pd.date_range("2024-03-31", periods=3, freq="2h")
TIDE = xr.DataArray([1.0, 3.0, 5.0], {"time": DATES})


def radius(grid, **keys):
    return evaluate(speed="c", grids={"c": grid}, domain="region", **keys).radius


@pytest.fixture(scope="module")
def clean():
    found = radius(FIELD)
    exact = evaluate(speed="8 + 2*x + 4*y", domain="region").radius
    assert found == pytest.approx(exact, rel=1e-3)
    return found


def spaced():
    wide = np.zeros((7, 18))
    wide[:, ::2] = VALUES
    return wide[:, ::2]


@pytest.mark.parametrize(
    "grid",
    [
        FIELD.T,
        FIELD[::-1, ::-1],
        FIELD.astype("f4"),
        FIELD.astype(">i2"),
        FIELD.rename(x="easting", y="northing").rename("x"),
        FIELD.expand_dims(band=["speed"]).assign_coords(source="survey", day=DATES[0]),
        FIELD.to_dataset(name="c").assign(other=2 * FIELD),
        (2 * FIELD).assign_attrs(scale_factor=0.5, notes={"a": None}, flags=[[1], []]),
        {
            "file": xr.concat([FIELD, 2 * FIELD], pd.Index([0, 50], name="depth")),
            "select": {"depth": 0},
        },
        {"values": VALUES, "x": X, "y": Y},
        {"values": VALUES.tolist(), "x": (-1, 3), "y": [-1, 2]},
        {"values": VALUES[::-1], "x": FIELD.x, "y": [2, -1]},
        {"values": spaced(), "x": X, "y": Y},
        {"values": np.asfortranarray(VALUES), "x": X, "y": Y},
        {"values": VALUES, **dict(zip("xy", np.meshgrid(X, Y)))},
        {"values": VALUES.T, **dict(zip("xy", np.meshgrid(X, Y, indexing="ij")))},
        FIELD.to_dataframe("c"),
    ],
)
def test_any_layout_gives_the_same_bits(grid, clean):
    assert radius(grid) == clean


def test_a_grid_may_stand_for_its_name(clean):
    assert evaluate(speed=FIELD, domain="region").radius == clean
    assert evaluate(speed={"file": FIELD}, domain="region").radius == clean
    both = FIELD.to_dataset(name="c").assign(crs=0)
    assert evaluate(speed="c", grids=both, domain="region").radius == clean
    drift = evaluate(speed=30, current={"x": FIELD, "y": 0}, domain="region")
    named = evaluate(
        speed=30, current={"x": "u", "y": 0}, grids={"u": FIELD}, domain="region"
    )
    assert drift.radius == named.radius


def test_every_kind_of_missing_value_is_a_wall():
    x, y = np.arange(20) / 10 + 0.05, np.arange(10) / 10 + 0.05
    wall = (abs(x - 1) < 0.2) & (abs(y[:, None] - 0.5) < 0.3)
    marked = xr.DataArray(np.where(wall, 77, 1), {"y": y, "x": x})
    for grid in [
        {"values": np.where(wall, np.nan, 1), "x": x, "y": y},
        {"values": np.ma.array(marked.values, mask=wall), "x": x, "y": y},
        {"values": ~wall, "x": x, "y": y},
        {"values": marked.assign_attrs(_FillValue=77)},
        {"values": marked, "classes": {np.int64(77): 0, 1: 1}},
        {
            "values": marked,
            "classes": {
                "file": pd.DataFrame({"a": [1, 77], "b": [1, 0]}),
                "code": "a",
                "value": "b",
            },
        },
    ]:
        result = evaluate(
            [[0.4, 0.5]],
            {"points": [[1.6, 0.5]]},
            speed="c",
            domain="plane",
            grids={"c": grid | {"between": "pixels"}},
        )
        assert result.radius == pytest.approx(1.4, abs=result.radius_error + 1e-9)


BERLIN = DATES.tz_localize("UTC").tz_convert("Europe/Berlin")


@pytest.mark.parametrize(
    "grid",
    [
        TIDE,
        TIDE[::-1],
        TIDE.assign_coords(time=BERLIN),
        TIDE.convert_calendar("noleap"),
        (TIDE * xr.ones_like(FIELD)).transpose("x", "time", "y"),
        TIDE.assign_coords(time=DATES - DATES[0])
        .rename(time="step")
        .assign_coords(time=DATES[0]),
        pd.Series(TIDE.values, BERLIN),
        {"values": TIDE.values, "t": BERLIN},
        {"values": TIDE.values, "t": ["2024-03-31T00:00Z", "2024-03-31T06:00+02:00"]},
        {"values": TIDE.values, "t": DATES.values.astype("M8[h]")},
    ],
)
def test_dates_in_any_form(grid):
    # The speed is 1 + t, and the signal leaves at t = 1.
    exact = math.sqrt(4 + 2 * math.hypot(1.5, 0.5)) - 2
    assert radius(grid, t0=BERLIN[0] + pd.Timedelta("1h")) == pytest.approx(
        exact, rel=1e-3
    )


def test_a_raster_keeps_its_system_and_its_pixels():
    x, y = 560_050 + 100 * np.arange(30), 6_002_950 - 100 * np.arange(30)
    values = np.random.default_rng(0).integers(1, 4, (30, 30), dtype="u1")
    raster = xr.DataArray(values, {"y": y, "x": x}).rio.write_crs(32632)
    raster.rio.to_raster("c.tif")
    raster.rename("c").to_netcdf("c.nc")

    def solve(grid):
        return evaluate(
            [[9.94, 54.16]], {"where": "c > 0"}, speed="c", grids={"c": grid}
        )

    expected = solve({"file": "c.tif"})
    for opened in [
        rioxarray.open_rasterio("c.tif"),
        rioxarray.open_rasterio("c.tif", masked=True).squeeze() * 1,
        xr.open_dataset("c.tif", engine="rasterio"),
        {"file": raster, "between": "pixels"},
        {
            "file": raster.drop_vars("spatial_ref").assign_attrs(crs="EPSG:32632"),
            "between": "pixels",
        },
    ]:
        result = solve(opened)
        assert (result.engine, result.crs) == ("pixels", "EPSG:4326")
        assert result.radius == pytest.approx(expected.radius, rel=1e-9)
    assert solve(xr.open_dataset("c.nc")).radius == solve({"file": "c.nc"}).radius
    times = expected.arrival_grid()
    assert times.rio.crs == raster.rio.crs
    assert np.allclose(times.x, x) and np.allclose(times.y, y)
    assert float(times.max()) == pytest.approx(expected.radius, rel=0.05)


@pytest.mark.parametrize(
    "fault",
    ["netcdf-packed-default-fill", "netcdf-unsigned-by-range", "cfgrib-step-axis"],
)
@pytest.mark.filterwarnings("ignore::isocover.IsocoverWarning")
def test_what_xarray_leaves_undecoded_is_read_as_in_the_file(fault, monkeypatch):
    monkeypatch.chdir(REPOSITORY / "tests/pipeline/faults" / fault)
    keys = yaml.safe_load(Path("e.yaml").read_text())
    for grid in keys["grids"].values():
        grid["file"] = xr.open_dataset(grid["file"])
    assert isocover.run(keys).cases.radius[0] == isocover.run("e.yaml").cases.radius[0]


def test_packed_values_count_as_they_now_are(clean):
    packed = FIELD.assign_attrs(valid_range=np.array([100, 3000], "i2")).rename("c")
    encoding = {"c": {"dtype": "i2", "scale_factor": 1 / 128, "_FillValue": -1}}
    packed.to_netcdf("c.nc", encoding=encoding)
    opened = xr.open_dataarray("c.nc")
    assert radius(opened) == clean
    changed = opened.drop_attrs().copy(data=VALUES + 0.003)
    assert radius(changed) == radius(FIELD + 0.003)


@pytest.mark.parametrize(
    ("grid", "cause"),
    [
        (VALUES, r"^grids\.c: .*a key for each axis"),
        ({"values": VALUES.T, "x": X, "y": Y}, r"^grids\.c: .*their axes are \(y, x\)"),
        (
            {"values": VALUES, "x": X, "y": Y, "betwen": "pixels"},
            r"^grids\.c\.betwen: unknown key",
        ),
        ({"values": VALUES + 1j, "x": X, "y": Y}, "complex"),
        ({"values": VALUES[:0], "x": X, "y": []}, "empty"),
        (FIELD.isel(x=[0, 2, 1]), "^<grids.c>: .*rise or fall"),
        (FIELD.drop_vars("x"), "`x` has no coordinates"),
        (FIELD.expand_dims(depth=[0, 5]), "pick one with `select"),
        (FIELD.assign_attrs(grid_mapping="crs"), "grid mapping `crs`"),
        (FIELD.assign_attrs(valid_max=10), "outside the valid range"),
        (FIELD.to_dataset(name="u").assign(v=FIELD), "`variable`: u, v"),
        (xr.DataArray(np.broadcast_to(1.0, (10**5, 10**5))), "the limit"),
        (shapely.box(0, 0, 1, 1), "like"),
    ],
)
def test_what_is_unclear_is_refused(grid, cause):
    with refused(cause):
        radius(grid)


def test_demand_on_a_grid_says_what_it_holds():
    with refused("counts or a density"):
        evaluate(demand=FIELD)
    counts = {"values": [[0, 5], [0, 5]], "x": [0.5, 1.5], "y": [0.25, 0.75]}
    # The mean distance from the middle of a unit square.
    exact = (math.sqrt(2) + math.asinh(1)) / 6
    found = evaluate([[1.5, 0.5]], demand={"counts": counts}).mean_time
    assert found == pytest.approx(exact, rel=1e-4)
