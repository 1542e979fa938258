"""Arrays as the variables of a NetCDF file, whose reader then finds their axes, dates and system."""

from datetime import date, datetime, timezone
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _features, _native

# The name, the dimensions, the attributes, the type and the bytes of the doubles.
Variable = tuple[str, list[tuple[str, int]], list[tuple[str, object]], str, bytes]

# The keys that may give each axis of a bare array, the slowest first.
AXES = (
    ("t", "time"),
    ("y", "lat", "latitude"),
    ("x", "lon", "longitude"),
)
VALID = ("valid_min", "valid_max", "valid_range")
PACKING = ("scale_factor", "add_offset", "_FillValue", "missing_value", "_Unsigned")


def held(keys: dict[Any, Any], name: str) -> tuple[str | None, list[Variable]]:
    """The system and the variables of the grid `name`. It takes from `keys` those that it uses up."""
    source = keys["file"]
    if hasattr(source, "data_vars"):
        source = picked(source, keys.pop("variable", None), name)
    if not hasattr(source, "dims"):
        return None, of_array(source, keys)
    crs = source.attrs.get("crs")
    return _features.system(crs), of_data_array(source)


def picked(dataset: Any, wanted: Any, name: str) -> Any:
    # Scalars describe the coordinate system.
    scalars = [key for key, own in dataset.data_vars.items() if own.ndim == 0]
    dataset = dataset.set_coords(scalars)
    names = list(dataset.data_vars)
    if wanted is None:
        wanted = names[0] if len(names) == 1 else name
    if wanted not in names:
        known = ", ".join(map(str, names))
        raise ValueError(f"pick one of its variables with `variable`: {known}")
    return dataset[wanted]


def of_data_array(array: Any) -> list[Variable]:
    try:
        _native.check_grid_size(array.size)
    except ValueError as error:
        raise ValueError(f"{error}; cut it with `sel`, or name its `file`") from None
    coordinates = [
        variable(str(name), own.dims, own.values, own.attrs)
        for name, own in array.coords.items()
        if is_measure(own.values) or own.ndim == 0
    ]
    values, attributes = numbers(array.values), dict(array.attrs)
    attributes["coordinates"] = " ".join(own[0] for own in coordinates)
    # xarray moves what it has decoded into the encoding.
    if array.encoding.get("grid_mapping") in array.coords:
        attributes["grid_mapping"] = array.encoding["grid_mapping"]
    if "rasterio_dtype" in array.encoding:
        attributes.setdefault("AREA_OR_POINT", "Area")
    is_free = isinstance(array.name, str) and array.name not in array.coords
    name = array.name if is_free and array.ndim > 1 else "values"
    stored = as_stored(values, array.encoding)
    if stored is None:
        check_range(values, attributes)
        return [variable(name, array.dims, values, attributes), *coordinates]
    packing = {key: own for key, own in array.encoding.items() if key in PACKING}
    dtype = array.encoding["dtype"]
    return [
        variable(name, array.dims, stored, attributes | packing, dtype),
        *coordinates,
    ]


def as_stored(values: NDArray[Any], encoding: dict[str, Any]) -> NDArray[Any] | None:
    """The numbers in its file, unless they have changed. Valid ranges and default fill values
    are in those, and xarray applies neither."""
    if "source" not in encoding or "dtype" not in encoding:
        return None
    offset, scale = encoding.get("add_offset", 0), encoding.get("scale_factor", 1)
    if (offset, scale) == (0, 1):
        return values
    stored: NDArray[Any] = (values.astype(float) - offset) / scale
    return None if (abs(stored - stored.round()) > 0.02).any() else stored.round()


def check_range(values: NDArray[Any], attributes: dict[str, Any]) -> None:
    """xarray keeps a valid range through arithmetic, so one that matters may be stale."""
    least, most, both = (attributes.pop(key, None) for key in VALID)
    if both is not None:
        least, most = both
    for limit, is_beyond in [(least, np.less), (most, np.greater)]:
        if limit is not None and is_beyond(values, float(limit)).any():
            raise ValueError(
                "some of its values lie outside the valid range in its attributes; "
                "mask them with `where`, or drop that range if it no longer holds"
            )


def of_array(source: Any, keys: dict[Any, Any]) -> list[Variable]:
    values = numbers(source)
    _native.check_grid_size(values.size)
    given = [[key for key in names if keys.get(key) is not None] for names in AXES]
    names = [own[0] for own in given if own]
    if len(names) != values.ndim or not names:
        raise ValueError(
            f"its values have the shape {values.shape}, and need a key for each axis: "
            "write `{'values': array, 'x': ..., 'y': ...}` for (y, x), and `t` too for (t, y, x)"
        )
    axes = {name: np.ma.asanyarray(keys[name]) for name in names}
    # Both are planes, as from numpy.meshgrid, which show the order of the axes too.
    if [axes[name].shape for name in names[-2:]] == [values.shape[-2:]] * 2:
        y, x = names[-2:]
        if not (axes[x] == axes[x][0]).all():
            values, axes[x], axes[y] = values.swapaxes(-1, -2), axes[x].T, axes[y].T
        if not ((axes[x] == axes[x][0]).all() and (axes[y].T == axes[y].T[0]).all()):
            raise ValueError(f"its `{x}` and `{y}` make no upright grid")
        axes[x], axes[y] = axes[x][0], axes[y][:, 0]
    coordinates = []
    for name, size in zip(names, values.shape):
        nodes = axes[name]
        if nodes.shape not in ((size,), (2,)):
            raise ValueError(
                f"its `{name}` has the shape {nodes.shape}, which does not fit values of the "
                f"shape {values.shape}; their axes are ({', '.join(names)})"
            )
        nodes, attributes = measured(nodes)
        if len(nodes) != size:
            nodes = np.linspace(nodes[0], nodes[1], size)
        coordinates.append(variable(name, [name], nodes, attributes))
        del keys[name]
    return [variable("values", names, values, {}), *coordinates]


def numbers(source: Any) -> NDArray[Any]:
    """With NaN for what is masked."""
    array = np.ma.asanyarray(source)
    if array.dtype.kind not in "biufO":
        raise TypeError(f"it holds {array.dtype.name}, and no real numbers")
    if np.ma.is_masked(array) or array.dtype.kind == "O":
        array = array.astype(float).filled(np.nan)
    return np.asarray(array)


def is_measure(values: NDArray[Any]) -> bool:
    """Whether it holds numbers or times, and not labels."""
    first = next(iter(values.flat), None)
    return values.dtype.kind in "iufMm" or (
        values.dtype.kind == "O" and (hasattr(first, "year") or hasattr(first, "real"))
    )


def measured(values: NDArray[Any]) -> tuple[NDArray[Any], dict[str, object]]:
    """Numbers, with the attributes that say which times they stand for."""
    first: Any = next(iter(values.flat), None)
    if isinstance(first, date):
        values = np.vectorize(in_utc, otypes=["M8[us]"])(np.asarray(values))
    elif isinstance(first, str) and values.ndim == 1 and first[4:5] == "-":
        return measured(np.array([iso_date(own) for own in values]))
    elif hasattr(first, "calendar"):
        seconds = np.vectorize(lambda own: (own - first).total_seconds())(values)
        units = f"seconds since {first.isoformat()}"
        return seconds, {"units": units, "calendar": first.calendar}
    if values.dtype.kind == "M":
        since = np.asarray(values).astype("M8[us]") - np.datetime64("1970-01-01")
        dated = {"units": "seconds since 1970-01-01", "calendar": "proleptic_gregorian"}
        return since / np.timedelta64(1, "s"), dict(dated)
    if values.dtype.kind == "m":
        return np.asarray(values) / np.timedelta64(1, "h"), {"units": "hours"}
    return numbers(values), {}


def iso_date(text: str) -> datetime:
    return datetime.fromisoformat(text.replace("Z", "+00:00"))


def in_utc(moment: date) -> date:
    if isinstance(moment, datetime) and moment.tzinfo:
        return moment.astimezone(timezone.utc).replace(tzinfo=None)
    return moment


def variable(
    name: str,
    dimensions: Any,
    values: NDArray[Any],
    attributes: dict[Any, Any],
    dtype: Any = None,
) -> Variable:
    # A scalar that describes a coordinate system may hold anything.
    values, timing = (
        measured(values) if is_measure(values) or values.ndim else (np.zeros(()), {})
    )
    kept: list[tuple[str, object]] = []
    for key, own in {**attributes, **timing}.items():
        if isinstance(own, str):
            kept.append((str(key), own))
        elif isinstance(own, int | float | np.generic | np.ndarray) or is_row(own):
            row = np.ravel(own)
            if row.dtype.kind in "iuf":
                kept.append((str(key), row.tolist()))
    sizes = list(zip(map(str, dimensions), values.shape))
    doubles = np.asarray(values, dtype=float).tobytes()
    return name, sizes, kept, np.dtype(dtype or values.dtype).str[1:], doubles


def is_row(value: Any) -> bool:
    return isinstance(value, list | tuple) and all(map(np.isscalar, value))
