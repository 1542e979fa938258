"""What a result tells."""

import base64
import pickle
import re
from pathlib import Path
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pytest
import shapely
from common import BOX, evaluate, refused, warned

import isocover

PAIR = [[0.5, 0.5], [1.5, 0.5]]


def test_arrivals_match_the_closed_form_near_and_far():
    points = np.array([[[0, 0], [2, 1]], [[0.6, 0.5], [30, -4]]])
    speeds = 1 + points[..., 0] / 2
    squares = ((points - PAIR[0]) ** 2).sum(-1)
    exact = 2 * np.arccosh(1 + squares / (8 * 1.25 * speeds))
    result = evaluate(speed="1 + x/2", domain="plane")
    assert result.arrival(points) == pytest.approx(exact, rel=1e-6)
    assert result.arrival(shapely.Point(0, 0)) == pytest.approx(exact[0, 0], rel=1e-6)
    assert result.arrival([]).shape == (0,)


def test_where_nothing_arrives():
    result = evaluate(PAIR, domain="region")
    points = [[0.1, 0.5], [1.9, 0.5], [3, 3]]
    assert result.arrival(points) == pytest.approx([0.4, 0.4, np.inf], rel=1e-3)
    assert result.nearest(points).tolist() == [1, 2, 0]
    assert evaluate().arrival([1e6 + 0.5, 0.5]) == pytest.approx(1e6)


def test_times_beyond_the_data_are_not_known():
    result = evaluate(speed={"values": [1, 1], "t": [0, 1.7]})
    with warned("not known"):
        times = result.arrival([[1.5, 0.5], [9, 0.5]])
    assert times == pytest.approx([1, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    "points",
    [
        [1, 2, 3],
        [[0, np.nan]],
        "here",
        shapely.box(0, 0, 1, 1),
        [shapely.Point(0, 0), None],
    ]
    + [gpd.GeoSeries([shapely.Point(0, 0)], crs=4326)],
)
def test_bad_points_are_refused(points):
    with refused("points"):
        evaluate().arrival(points)


def test_on_the_earth_places_are_degrees():
    lake = gpd.GeoSeries([shapely.box(10, 54, 10.4, 54.2)], crs=4326)
    result = isocover.solve(region=lake.to_crs(32632), speed=10, circles=2)
    corners = lake.extract_unique_points().explode()
    assert result.arrival(corners.to_crs(3857)).max() == pytest.approx(result.radius)
    assert result.arrival(result.centers) == pytest.approx([0, 0], abs=1e-9)
    zones = gpd.GeoDataFrame.from_features(result.zones, crs=result.crs)
    assert zones.union_all().area == pytest.approx(0.08, rel=0.01)
    assert zones.contains(
        gpd.GeoDataFrame.from_features(result.stations, crs=4326)
    ).all()
    again = evaluate(result.stations, lake.to_crs(32632), speed=10)
    assert again.radius == pytest.approx(result.radius)


def test_the_arrival_grid_is_the_distance():
    times = evaluate(PAIR).arrival_grid()
    exact = np.hypot(abs(times.x - 1) - 0.5, times.y - 0.5)
    assert abs(times - exact).max() < 1e-3
    assert (times.zone == 1 + (times.x > 1)).mean() > 0.99


def test_a_notebook_shows_the_map_and_keeps_text_as_text():
    name = "<script>&"
    result = evaluate(None, title=name, sensors=[{"name": name, "at": [1, 0.5]}])
    html = result._repr_html_()
    assert "<script" not in html and "&lt;script&gt;&amp;" in html
    svg = base64.b64decode(re.search('base64,([^"]*)', html)[1])
    assert name in "".join(ElementTree.fromstring(svg).itertext())
    result.save_map(Path("map.PNG"))
    assert Path("map.PNG").read_bytes().startswith(b"\x89PNG")
    with refused(".svg, .pdf or .png"):
        result.save_map("map.jpg")


def test_a_study_has_every_table():
    keys = {"region": BOX, "speed": "a", "worst_case": {"a": [1, 2]}}
    checks = [{"quantity": "radius", "where": {"circles": 2}, "expected": "sqrt(0.5)"}]
    study = isocover.run(keys | {"sweep": {"circles": [1, 2]}, "checks": checks})
    assert study.cases.radius.tolist() == pytest.approx([1.25**0.5, 0.5**0.5])
    assert study.centers.case.tolist() == [1, 2, 2]
    assert study.checks.passed.tolist() == [True]
    assert study.checks.computed[0] == pytest.approx(study.result(2).radius)
    assert study.result(2).table("scenarios").a.tolist() == [1, 2]
    assert not hasattr(study, "absent") and not hasattr(study.result(1), "absent")
    assert not list(Path().iterdir())


def test_a_failed_case_or_check_costs_no_other_its_row(capfd):
    keys = {"region": BOX, "speed": "a", "sweep": {"a": [0, 1]}}
    checks = [{"quantity": "radius", "where": {"a": 1}, "expected": 9}]
    with warned("case 1 failed"), warned("a check fails"):
        study = isocover.run(keys | {"checks": checks})
    assert study.cases.status.tolist() == ["failed", "ok"]
    with pytest.raises(isocover.SolveError):
        study.result(1)
    assert capfd.readouterr() == ("", "")


def test_a_pickled_result_keeps_its_numbers():
    result = evaluate(PAIR)
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.row, copy.stations) == (result.row, result.stations)
    with pytest.raises(isocover.SolveError, match="pickled"):
        copy.arrival([0, 0])


def test_the_centers_of_moving_sensors_are_those_of_the_first_start(tmp_path):
    tracks = tmp_path / "tracks.csv"
    tracks.write_text("circle,t0,x,y\n1,0,1,0.5\n1,1,2,0.5\n")
    result = isocover.solve(
        region=BOX,
        speed=1,
        worst_case={"t0": [0, 1]},
        method="evaluate",
        moves={"speed": 1, "tracks": str(tracks)},
    )
    assert result.t0 == 1
    assert result.centers.tolist() == [[1, 0.5]]
    assert result.table("tracks")["x"].tolist() == [1, 2]
