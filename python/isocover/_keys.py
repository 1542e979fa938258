"""Python's values as those of an experiment file. Which keys exist, and what they may hold, is
checked by the code that checks YAML."""

import numbers
import os
from collections.abc import Iterable, Mapping
from datetime import timedelta
from itertools import islice
from typing import Any

from . import _features
from ._features import Data
from ._native import InputError
from ._warnings import warn

Path = tuple[str | int, ...]

# Those of a file. They also end a list that holds itself, or an endless iterator.
NESTING = 32
VALUES = 2_000_000

NO_LISTS = (set, frozenset, bytes)

# Keys that have no `file`, so an object gives them its coordinates.
PLACES = ("centers", "containing", "center", "at")
# Keys that list coordinates, and what they take of an object.
LISTS = {"points": "points", "line": "line", "polygon": "area", "at": None}
# Keys that name grids, so a grid may stand in their place.
FORMULAS = (("speed",), ("current", "x"), ("current", "y"), ("demand", "counts"))


class Keys:
    """`tree` has only dicts, lists and scalars. It names each of `data` as it would a file."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        self.data: list[Data] = []
        self.grids: dict[str, Any] = {}
        self.in_degrees: list[Path] = []
        self.tree = self.plain(given, ())
        for name, grid in self.grids.items():
            grids = self.tree.setdefault("grids", {})
            if not isinstance(grids, dict) or name in grids:
                raise InputError(f"grids: `{name}` is needed for the array in that key")
            grids[name] = grid

    def check_degrees(self, on_earth: list[bool]) -> None:
        if self.in_degrees and not all(on_earth):
            raise InputError(
                f"{place(self.in_degrees[0])}: it has a coordinate system, but the region "
                "has none; give the region its `crs`, or give plain coordinates here"
            )

    def plain(self, value: Any, path: Path) -> Any:
        if type(value) in (str, float, int) or value is None:
            return value
        if len(path) > NESTING:
            raise InputError(f"{path[0]}: it nests deeper than {NESTING} levels")
        try:
            value = self.as_written(value, path)
        except InputError:
            raise
        except (ValueError, TypeError, OverflowError) as error:
            raise InputError(f"{place(path)}: {error}") from error
        if isinstance(value, list):
            return [self.plain(own, (*path, at)) for at, own in enumerate(value)]
        if not isinstance(value, dict):
            return value
        tree = {}
        for key, own in value.items():
            # A `feature` that were left out would pick them all.
            if own is not None or path[-1:] == ("feature",):
                name = str(key)
                if name in tree:
                    raise InputError(f"{place(path)}: duplicate key `{name}`")
                tree[name] = self.plain(own, (*path, name))
        return tree

    def as_written(self, value: Any, path: Path) -> Any:
        """A scalar, or a list or a dict whose items are still Python's."""
        key = path[-1] if path else ""
        if path[:1] == ("grids",) and len(path) == 2:
            return self.grid(value, path)
        is_formula = any(path[-len(own) :] == own for own in FORMULAS)
        if is_formula and (isinstance(value, Mapping) or is_array(value)):
            return self.named(value, path)
        if key == "grids" and hasattr(value, "data_vars"):
            return {name: value for name, own in value.items() if own.ndim > 0}
        if key == "crs":
            return _features.system(value)
        if key == "demand" and is_array(value):
            raise ValueError(
                "a grid may hold counts or a density; write `{'counts': grid}`, or name "
                "it under `grids` and give that name for a density"
            )
        if isinstance(value, os.PathLike):
            value = os.fsdecode(value)
            return value if key == "file" else listed({"file": value}, key)
        if _features.is_features(value, may_be_list=key != "sensors"):
            return self.features(value, path)
        if isinstance(value, Mapping):
            return listed(self.mapping(dict(value), path), key)
        return of(value)

    def mapping(self, keys: dict[Any, Any], path: Path) -> dict[Any, Any]:
        """An object under a key that lists coordinates is read as a file."""
        # Unlike those of a CSV, the rows of a frame are taken for no line unless `as` says so.
        if path[-1:] == ("sites",) and _features.is_table(keys.get("file")):
            keys.setdefault("as", "points")
        for key, reading in LISTS.items():
            value = keys.get(key)
            if value is None or "file" in keys or not _features.is_features(value):
                continue
            if keys.get("weights") is not None:
                keys[key], is_in_degrees = _features.points(value, place(path), True)
                if is_in_degrees and (keys.get("crs") or keys.get("planar")):
                    raise ValueError("its points have a coordinate system of their own")
                keys.update({"crs": 4326} if is_in_degrees else {})
            elif _features.is_placed(value) or not _features.are_points(value):
                keys.update({"file": keys.pop(key), "as": keys.get("as", reading)})
            else:
                found, _ = _features.points(value, place((*path, key)), False)
                keys[key] = found[0] if key == "at" and len(found) == 1 else found
        return keys

    def features(self, value: Any, path: Path) -> Any:
        key = path[-1]
        owner = next(own for own in reversed(path) if isinstance(own, str))
        if key == "file":
            self.data.append(_features.data(value, place(path[:-1])))
            return self.data[-1][0]
        if owner in PLACES:
            found, is_in_degrees = _features.points(value, place(path), True)
            if is_in_degrees and owner == "center":
                raise ValueError("give its coordinates, in the system of its shape")
            self.in_degrees += [path] * is_in_degrees
            return found[0] if key != "centers" and len(found) == 1 else found
        if owner == "sensors" and key != owner and _features.is_point(value):
            return {"at": value}
        columns = [str(own).lower() for own in getattr(value, "columns", [])]
        if key == "demand" and {"weight", "weights"} & set(columns):
            warn(
                "demand: all its rows weigh the same; to use its column of weights, "
                "write `{'file': frame, 'weight': column}`"
            )
        return listed(self.mapping({"file": value}, path), key)

    def grid(self, value: Any, path: Path) -> dict[Any, Any]:
        from . import _grids

        is_keys = isinstance(value, Mapping) and not (
            hasattr(value, "data_vars") or _features.is_features(value)
        )
        keys = dict(value) if is_keys else {"file": value}
        if "values" in keys:
            if "file" in keys:
                raise ValueError("a grid has `values` or a `file`, and not both")
            keys["file"] = keys.pop("values")
        source = keys.get("file")
        if _features.is_shape(source) and keys.get("like") is None:
            raise ValueError("with `like`, name the grid whose pixels it is to fill")
        if _features.is_series(source):
            keys["file"] = _features.as_table(source)
        elif not (
            isinstance(source, str | os.PathLike | None)
            or _features.is_features(source)
        ):
            name = f"<{place(path)}>"
            self.data.append((name, *_grids.held(keys, str(path[-1]))))
            keys["file"] = name
        return keys

    def named(self, value: Any, path: Path) -> str:
        """The name of a new grid."""
        name = "_".join(map(str, path))
        self.grids[name] = self.plain(value, ("grids", name))
        return name


def place(path: Path) -> str:
    steps = (f"[{own}]" if isinstance(own, int) else f".{own}" for own in path)
    return "".join(steps)[1:]


def listed(keys: dict[Any, Any], key: str | int) -> Any:
    return [keys] if key == "sensors" else keys


def is_array(value: Any) -> bool:
    if isinstance(value, Mapping):
        return "values" in value
    return hasattr(value, "dims") and hasattr(value, "ndim") and value.ndim > 0


def of(value: Any) -> Any:
    """A number, a date or a sequence."""
    if hasattr(value, "__array__"):
        value = of_array(value)
    if isinstance(value, timedelta):
        raise TypeError("give a duration as a number, in the unit of time")
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Number) and not isinstance(value, complex):
        return float(value)  # type: ignore[arg-type]
    if hasattr(value, "isoformat"):
        return value.isoformat()
    if isinstance(value, Iterable) and not isinstance(value, NO_LISTS):
        items = list(islice(value, VALUES + 1))
        if len(items) > VALUES:
            raise ValueError(f"it has more than the limit of {VALUES} values")
        return items
    if value is None:
        return None
    advice = "; write it as a formula, such as '1 + a*x'" if callable(value) else ""
    raise TypeError(f"a `{type(value).__name__}` cannot stand here{advice}")


def of_array(value: Any) -> Any:
    import numpy as np

    array = np.asanyarray(value)
    if array.size > VALUES:
        raise ValueError(
            f"it has more than the limit of {VALUES} values; a grid goes under `grids`"
        )
    if array.dtype.kind == "m":
        return timedelta()
    # As Python's, dates in nanoseconds would be whole numbers.
    is_dates = array.dtype.kind == "M"
    return (array.astype("M8[us]").astype(str) if is_dates else array).tolist()
