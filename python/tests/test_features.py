"""Shapes and data frames give what their files do."""

import math
from types import SimpleNamespace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from common import BOX, evaluate, refused, warned

import isocover

HOLED = shapely.box(0, 0, 2, 1).difference(shapely.box(0.8, 0.2, 1.2, 0.8))
PARTS = [HOLED, shapely.box(3, 0, 4, 1)]
WHOLE = shapely.MultiPolygon(PARTS)

LAKE = gpd.GeoDataFrame(geometry=[shapely.box(10, 54, 10.4, 54.2)], crs=4326)
TOWNS = gpd.GeoDataFrame(
    {
        "name": ["# 1", "Total", "=<b>"],
        "people": [1.125, 20, 300],
        "delay": [0, None, 1],
    },
    geometry=shapely.points([[10.1, 54.1], [10.2, 54.15], [10.3, 54.05]]),
    crs=4326,
)
PLACES = TOWNS.get_coordinates().to_numpy()


def on_lake(centers=PLACES[:1], region=LAKE, **keys):
    return evaluate(centers, region, **keys)


@pytest.mark.parametrize(
    "region",
    [
        WHOLE,
        shapely.force_3d(WHOLE, 7),
        PARTS,
        np.array(PARTS),
        shapely.GeometryCollection(PARTS),
        WHOLE.__geo_interface__,
        SimpleNamespace(__geo_interface__=WHOLE.__geo_interface__),
        {"polygon": WHOLE},
        gpd.GeoSeries([*PARTS, None, shapely.Polygon()], index=list("abcd")),
        gpd.GeoSeries(PARTS).force_3d().values,
        gpd.GeoDataFrame({"shore": PARTS, 5: [[1], {}]}, geometry="shore"),
        pd.DataFrame({"geometry": PARTS}),
    ],
)
def test_any_kind_of_shape(region):
    assert evaluate(region=region).radius == pytest.approx(
        math.hypot(3.5, 0.5), rel=1e-12
    )


def test_holes_are_obstacles():
    result = evaluate([[0.4, 0.5]], {"points": [[1.6, 0.5]]}, domain=HOLED)
    assert result.radius == pytest.approx(1.4, abs=result.radius_error + 1e-9)


@pytest.mark.parametrize(
    "crs",
    [
        4326,
        32632,
        3857,
        2263,
        "ESRI:102013",
        "+proj=laea +lat_0=54 +lon_0=10 +datum=WGS84",
    ],
)
def test_a_frame_in_any_system_gives_what_its_file_does(crs):
    lake = LAKE.to_crs(crs)
    lake.to_file("lake.gpkg")
    expected = on_lake(region={"file": "lake.gpkg"}).radius
    bare = SimpleNamespace(
        __geo_interface__=lake.union_all().__geo_interface__, crs=lake.crs
    )
    named = {"file": lake.union_all(), "crs": lake.crs}
    for region in [lake, lake.geometry, lake.geometry.values, bare, named]:
        assert on_lake(region=region).radius == pytest.approx(expected, rel=1e-9)
    far = gpd.GeoSeries([shapely.Point(10.4, 54)], crs=4326).crs.get_geod()
    assert expected == pytest.approx(far.inv(*PLACES[0], 10.4, 54)[2] / 1e3, rel=1e-4)


def test_demand_and_sites_in_any_frame():
    def solve(towns):
        demand = {"file": towns, "weight": "people"}
        keys = {"region": LAKE, "speed": 10, "objective": "mean", "circles": 2}
        return isocover.solve(demand=demand, sites=towns, **keys)

    TOWNS.to_file("towns.gpkg")
    expected = isocover.solve(
        region=LAKE,
        speed=10,
        objective="mean",
        circles=2,
        demand={"file": "towns.gpkg", "weight": "people"},
        sites={"file": "towns.gpkg"},
    )
    plain = pd.DataFrame(TOWNS.drop(columns="geometry"))
    plain[["lon", "lat"]] = PLACES
    odd = [
        plain.set_axis([5, 5, -1]),
        plain.set_index(["lon", "lat"]),
        plain.convert_dtypes(),
    ]
    for towns in [TOWNS, TOWNS.to_crs(32632), TOWNS.set_index("name"), plain, *odd]:
        result = solve(towns)
        assert result.mean_time == pytest.approx(expected.mean_time, rel=1e-7)
        assert sorted(result.table()["name"]) == sorted(expected.table()["name"])


def test_points_with_weights():
    expected = on_lake(demand={"points": PLACES, "weights": TOWNS.people}).mean_time
    for demand in [
        {"points": TOWNS.to_crs(3857), "weights": TOWNS.people},
        {"points": TOWNS, "weight": "people"},
        {"points": list(TOWNS.geometry), "weights": TOWNS.people},
    ]:
        assert on_lake(demand=demand).mean_time == pytest.approx(expected, rel=1e-7)


def test_sensors_and_centers_from_frames():
    towns = TOWNS.drop(columns="delay").to_crs(32632)
    for keys in [
        {"centers": towns},
        {"centers": None, "sensors": towns},
        {
            "centers": None,
            "sensors": [towns[:1], {"at": towns[1:2]}, TOWNS.geometry[2]],
        },
    ]:
        assert on_lake(**keys).centers == pytest.approx(PLACES, abs=1e-8)


def test_the_rows_of_a_frame_are_sites():
    sites = pd.DataFrame({"x": [0, 1, 2, 2], "y": [0, 0.5, 0, 1]})
    result = isocover.solve(region=BOX, speed=1, sites=sites, circles=1)
    assert result.centers == pytest.approx(np.array([[1, 0.5]]))


def test_the_outline_of_a_polygon_is_a_line_of_sites():
    result = isocover.solve(region=BOX, speed=1, sites=HOLED.exterior, circles=1)
    assert result.radius == pytest.approx(math.sqrt(2))


def test_features_are_picked_and_burned():
    parts = gpd.GeoDataFrame({"open": [True, False], "kmh": [4, 1]}, geometry=PARTS)
    picked = evaluate(region={"file": parts, "feature": {"open": True}})
    assert picked.radius == evaluate().radius
    road = gpd.GeoDataFrame({"kmh": [4]}, geometry=[shapely.box(0, 0, 2, 1)])
    cover = {"values": np.ones((10, 20)), "x": [0.05, 1.95], "y": [0.05, 0.95]}
    grids = {"c": cover, "road": {"file": road, "like": "c", "variable": "kmh"}}
    burned = evaluate(speed="road", grids=grids)
    assert burned.radius == pytest.approx(picked.radius / 4, rel=0.01)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (
            {"domain": LAKE.to_crs(32632).union_all()},
            "^<domain>: it has no coordinate system",
        ),
        ({"demand": pd.DataFrame({"x": [10.1], "y": [54.1]})}, "no coordinate system"),
        ({"region": BOX, "centers": TOWNS}, "^centers: .*the region has none"),
        ({"centers": LAKE}, "feature 1 is no point"),
        ({"demand": {"file": TOWNS, "weight": "peple"}}, "^<demand>: .*people"),
        ({"demand": {"file": TOWNS, "weight": "delay"}}, "feature 2 has no `delay`"),
        ({"region": LAKE[:0]}, "^<region>: .*no polygon"),
        ({"region": [LAKE, LAKE]}, "item 1 is no bare shape"),
        (
            {"region": shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)])},
            "<region>.*cross",
        ),
        ({"region": shapely.box(0, 0, 1, np.inf)}, "^region.*not finite"),
        ({"region": gpd.GeoSeries([shapely.box(0, 0, 1, np.inf)])}, "<region>.*finite"),
    ],
)
def test_what_is_unclear_is_refused(keys, cause):
    with refused(cause):
        on_lake(**keys)


def test_what_is_probably_not_meant_is_warned_of():
    with warned("look like degrees"):
        on_lake(region=LAKE.union_all())
    with warned("all its rows weigh the same"):
        on_lake(demand=TOWNS.rename(columns={"people": "weight"}))
