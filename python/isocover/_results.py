"""What `solve` and `run` return."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _features, _notebook, _tables
from ._native import InputError, Solved, SolveError, Worker
from ._warnings import warn

if TYPE_CHECKING:
    import numpy as np
    import pandas
    import xarray
    from numpy.typing import NDArray

DEGREES = "EPSG:4326"


class Features(dict[str, Any]):
    """A GeoJSON FeatureCollection, as `GeoDataFrame.from_features(it, crs=it.crs)` takes."""

    crs: str | None
    """`EPSG:4326` on the Earth, and `None` on a plane."""

    def __init__(self, features: list[dict[str, Any]], crs: str | None) -> None:
        super().__init__(type="FeatureCollection", features=features)
        self.crs = crs

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return dict(self)


class Study:
    """A solved experiment. Each of its tables is an attribute, as a pandas data frame."""

    cases: pandas.DataFrame
    """A row for each case, numbered from 1, with the columns of `cases.csv`."""
    centers: pandas.DataFrame
    """A row for each center of each case."""
    checks: pandas.DataFrame
    """A row for each check."""
    fits: pandas.DataFrame
    """A row for each line that is fitted through centers."""

    def __init__(self, solved: Solved, on_earth: list[bool], jobs: int) -> None:
        self._solved: Solved | None = solved
        self._on_earth, self._jobs = on_earth, jobs
        self._cases = _tables.typed(solved.cases())

    @cached_property
    def tables(self) -> dict[str, dict[str, list[Any]]]:
        """The columns of each table as lists, which needs no pandas."""
        return {name: _tables.typed(own) for name, own in self._native().tables()}

    def result(self, case: int) -> Result:
        """One case by its number in the tables, which counts from 1.

        Raises:
            SolveError: That case failed.
        """
        count = len(self._on_earth)
        if not 1 <= case <= count:
            raise InputError(f"the cases are numbered from 1 to {count}, not {case}")
        row = _tables.row(self._cases, case - 1)
        if row["status"] == "failed":
            raise SolveError(row["message"])
        return Result(self, row)

    def _native(self) -> Solved:
        if self._solved is None:
            raise SolveError(
                "a pickled result keeps only its tables; for times and maps, "
                "evaluate its centers again"
            )
        return self._solved

    def _shortfalls(self) -> Iterator[str]:
        statuses = self._cases["status"]
        for status, words in [("failed", "failed"), ("inexact", "is inexact")]:
            if count := statuses.count(status):
                first = statuses.index(status)
                others = f" (and {count - 1} more)" if count > 1 else ""
                message = self._cases["message"][first]
                yield f"case {first + 1}{others} {words}: {message}"

    def __getattr__(self, name: str) -> pandas.DataFrame:
        if name.startswith("_") or name == "tables" or name not in self.tables:
            raise AttributeError(f"this study has no table `{name}`")
        import pandas

        return vars(self).setdefault(name, pandas.DataFrame(self.tables[name]))

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "tables": self.tables, "_solved": None}

    def __repr__(self) -> str:
        statuses = self._cases["status"]
        counts = (f"{statuses.count(own)} {own}" for own in ("ok", "inexact", "failed"))
        return f"<isocover.Study, cases: {', '.join(counts)}>"

    def _repr_html_(self) -> str:
        return _notebook.table(_tables.rows(self._cases))


class Result:
    """One solved case. It has an attribute for each column of `cases.csv`, `None` where that is blank.

    On the Earth, places are longitude and latitude on WGS 84, whatever system the input had.
    """

    radius: float | None
    """The time until the last point is reached. `None` if some point never is."""
    radius_error: float | None
    """An estimate of how far the true radius of these centers may be from `radius`."""
    status: str
    """`ok`, or `inexact` if the tolerance was not reached."""
    message: str
    """What fell short."""
    circles: int
    """How many centers there are."""
    row: dict[str, Any]
    """All the columns by name."""
    crs: str | None
    """`EPSG:4326` on the Earth, and `None` on a plane."""

    def __init__(self, study: Study, row: dict[str, Any]) -> None:
        self._study, self._index, self.row = study, row["case"] - 1, row
        self.crs = DEGREES if study._on_earth[self._index] else None

    @cached_property
    def centers(self) -> NDArray[np.float64]:
        """An n × 2 array, with any fixed sensors first."""
        import numpy as np

        return np.array(self._study._native().centers(self._index), dtype=float)

    def table(self, name: str = "centers") -> pandas.DataFrame:
        """This case's rows of `centers`, or of another table such as `scenarios`."""
        import pandas

        return pandas.DataFrame(self._columns(name))

    @property
    def stations(self) -> Features:
        """The centers as points, with the columns of `centers.csv`."""
        rows = _tables.rows(self._columns("centers"))
        features = [
            {
                "type": "Feature",
                "properties": row,
                "geometry": {"type": "Point", "coordinates": place},
            }
            for row, place in zip(rows, self.centers.tolist())
        ]
        return Features(features, self.crs)

    @property
    def zones(self) -> Features:
        """For each center, the part of the region that it reaches first."""
        return self.features("zone")

    def features(self, *kinds: str) -> Features:
        """Those of the `geojson` export: `center`, `circle`, `zone`, `last_point` and `path`."""
        found = json.loads(self._geojson)["features"]
        return Features(
            [own for own in found if not kinds or own["properties"]["kind"] in kinds],
            self.crs,
        )

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The zones and the centers."""
        return dict(self.features("zone", "center"))

    def arrival(self, points: Any) -> NDArray[np.float64]:
        """The time from the start until the signal gets to each point. It has no error estimate.

        Args:
            points: An array whose last axis is (x, y), or (lon, lat) on the Earth. Or
                shapely's points, or a data frame of points in any coordinate system.

        Returns:
            An array of the shape of the points. It is infinite where no signal arrives. It is
            NaN, with a warning, where the speed's data end before one does.
        """
        return self._arrivals(points)[0]

    def nearest(self, points: Any) -> NDArray[np.int64]:
        """For each point, the `circle` whose signal counts there, from 1. It is 0 for none."""
        return self._arrivals(points)[1].astype("int64")

    def arrival_grid(self) -> xarray.DataArray:
        """The arrival time, on the speed's grid and in its system if it has one.

        It holds what the `raster` export does, to about three digits: NaN where nothing
        arrives within 1.5 radii, and the coordinate `zone`, which is as `nearest` gives it.
        """
        import numpy as np
        import xarray

        found, (x, y, system) = self._study._native().raster(
            self._worker(), self._index
        )
        times, zones = (np.frombuffer(own).reshape(len(y), len(x)) for own in found)
        axes = ("lat", "lon") if system and system[1] else ("y", "x")
        coordinates: dict[str, Any] = {
            axes[0]: (axes[0], y, {"axis": "Y"}),
            axes[1]: (axes[1], x, {"axis": "X"}),
            "zone": (axes, zones.astype("int64")),
        }
        if system:
            coordinates["spatial_ref"] = ((), 0, {"spatial_ref": system[0]})
        return xarray.DataArray(times.copy(), coordinates, axes, "arrival")

    def save_map(self, path: str | os.PathLike[str]) -> None:
        """Writes the figure `covering`, as SVG, PDF or PNG by the name's ending."""
        picture = self._map(os.path.splitext(path)[1][1:].lower())
        with open(path, "wb") as file:
            file.write(picture)

    def _worker(self) -> Worker:
        return Worker(self._study._jobs, None)

    def _columns(self, name: str) -> _tables.Columns:
        tables = {key: own for key, own in self._study.tables.items() if "case" in own}
        if name not in tables:
            raise InputError(f"its tables are {', '.join(tables)}, and not `{name}`")
        return _tables.of_case(tables[name], self._index + 1)

    @cached_property
    def _geojson(self) -> bytes:
        return self._study._native().geojson(self._worker(), self._index)

    def _map(self, ending: str) -> bytes:
        picture, warning = self._study._native().map(
            self._worker(), self._index, ending
        )
        warn(warning)
        return picture

    def _arrivals(self, points: Any) -> list[NDArray[np.float64]]:
        import numpy as np

        places = self._places(points)
        found, trouble = self._study._native().arrivals(
            self._worker(), self._index, places.tobytes()
        )
        warn(trouble and f"some times are not known, and are NaN: {trouble}")
        return [
            np.frombuffer(own).reshape(places.shape[:-1]).copy()[()] for own in found
        ]

    def _places(self, points: Any) -> NDArray[np.float64]:
        import numpy as np

        try:
            if _features.is_features(points):
                found, is_in_degrees = _features.points(
                    points, "points", bool(self.crs)
                )
                if is_in_degrees and not self.crs:
                    raise ValueError(
                        "they have a coordinate system, but the region has none"
                    )
                points = found[0] if _features.is_point(points) else found
            places: NDArray[np.float64] = np.ma.asanyarray(points, float).filled(np.nan)
        except InputError:
            raise
        except (ValueError, TypeError) as error:
            raise InputError(f"points: {error}") from error
        places = places.reshape(0, 2) if places.shape == (0,) else places
        if places.shape[-1:] != (2,):
            raise InputError(f"points: their shape is {places.shape}, and not (..., 2)")
        if not np.isfinite(places).all():
            raise InputError("points: some of their coordinates are not finite")
        return places

    def __getattr__(self, name: str) -> Any:
        row = vars(self).get("row", {})
        if name not in row:
            raise AttributeError(f"no column is `{name}`; they are {', '.join(row)}")
        return row[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.row]

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "centers": self.centers}

    def __repr__(self) -> str:
        shown = ("circles", "radius", "mean_time", "share", "percentile_time", "status")
        cells = (
            f"{own}={self.row[own]!r}" for own in shown if self.row.get(own) is not None
        )
        return f"<isocover.Result {' '.join(cells)}>"

    def _repr_html_(self) -> str:
        try:
            picture = _notebook.image(self._map("svg"))
        except SolveError as error:
            picture = _notebook.note(f"There is no map: {error}")
        centers = _tables.rows(self._columns("centers"))
        hidden = ("case", "x", "y") if self.crs else ("case",)
        tables = (
            _notebook.table([self.row], ("case", "method", "engine")),
            _notebook.table(centers, hidden),
        )
        return f"<div>{picture}{''.join(tables)}</div>"
