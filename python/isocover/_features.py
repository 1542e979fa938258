"""Shapes and data frames, in the forms that the readers of files take."""

import csv
import io
import json
from collections.abc import Mapping
from typing import Any

from . import _native

# The name, the coordinate system and the content.
Data = tuple[str, str | None, object]

GEOJSON = ("coordinates", "geometries", "geometry", "features")
MISSING = ("None", "nan", "NaT", "<NA>")


def is_frame(value: Any) -> bool:
    return hasattr(type(value), "columns") and hasattr(value, "to_dict")


def is_table(value: Any) -> bool:
    return is_frame(value) and not is_shape(value) and "geometry" not in value.columns


def is_series(value: Any) -> bool:
    return hasattr(type(value), "to_frame") and not is_features(value)


def is_shape(value: Any) -> bool:
    if isinstance(value, dict) and "type" in value:
        return any(key in value for key in GEOJSON)
    # The class goes first, since a property may build all the GeoJSON.
    return hasattr(type(value), "__geo_interface__") or hasattr(
        value, "__geo_interface__"
    )


def is_shapes(value: Any) -> bool:
    is_sequence = isinstance(value, list | tuple) or (
        getattr(value, "ndim", 0) == 1
        and getattr(getattr(value, "dtype", None), "kind", "") == "O"
    )
    return is_sequence and is_shape(
        next((own for own in value if own is not None), None)
    )


def is_features(value: Any, may_be_list: bool = True) -> bool:
    is_list = isinstance(value, list | tuple)
    return (
        is_frame(value)
        or is_shape(value)
        or ((may_be_list or not is_list) and is_shapes(value))
    )


def is_placed(value: Any) -> bool:
    """Whether it may say more than its bare coordinates do."""
    return is_frame(value) or getattr(value, "crs", None) is not None


def is_point(value: Any) -> bool:
    return (
        is_shape(value) and not is_placed(value) and geojson(value)["type"] == "Point"
    )


def are_points(value: Any) -> bool:
    if not is_shape(value):
        return all(own is None or is_point(own) for own in value)
    whole = geojson(value)
    return whole.get("type") in ("Point", "MultiPoint") and not whole.get("crs")


def system(crs: Any) -> str | None:
    """A code if it is exactly that of one, as a file would have it."""
    if not hasattr(crs, "to_wkt"):
        return None if crs is None else str(crs)
    code = crs.to_epsg(100)
    return f"EPSG:{code}" if code else crs.to_wkt() or None


def data(value: Any, place: str) -> Data:
    if hasattr(value, "to_wkb") and hasattr(value, "geometry"):
        geometry = value.geometry
        cells = columns(value, without=geometry.name)
        blobs = geometry.to_wkb(output_dimension=2)
        shapes = [own if isinstance(own, bytes) else None for own in blobs]
        rows = [own[0] for own in cells], [own[1] for own in cells], shapes
        return f"<{place}>", system(geometry.crs), rows
    if is_frame(value):
        # Lines in messages are those of this text.
        return f"<{place} as CSV>", None, as_csv(value)
    whole = dict(geojson(value))
    try:
        text = json.dumps(whole, allow_nan=False, default=for_json)
    except ValueError as error:
        raise ValueError("it holds a number that is not finite") from error
    return f"<{place}>", system(getattr(value, "crs", None)), text


def points(
    value: Any, place: str, is_for_earth: bool
) -> tuple[list[list[float]], bool]:
    """Its points in order, and whether they had a coordinate system and so are in degrees."""
    given = data(value, place)
    # The reader of GeoJSON would pass over such a feature, and shift the rest.
    if isinstance(given[2], str) and '"geometry": null' in given[2]:
        raise ValueError("one of its points is missing")
    return _native.points(given, is_for_earth)


def geojson(value: Any) -> Mapping[str, Any]:
    if is_shape(value):
        whole: Mapping[str, Any] = getattr(value, "__geo_interface__", value)
        # shapely has a type of its own for the outline of a polygon.
        is_ring = whole.get("type") == "LinearRing"
        return {**whole, "type": "LineString"} if is_ring else whole
    features = []
    for number, own in enumerate(value, 1):
        if own is not None and (not is_shape(own) or is_placed(own)):
            raise ValueError(
                f"item {number} is no bare shape; join data frames with `pandas.concat`"
            )
        shape = None if own is None else geojson(own)
        is_feature = shape is not None and shape.get("type") == "Feature"
        feature = {"type": "Feature", "properties": None, "geometry": shape}
        features.append(shape if is_feature else feature)
    return {"type": "FeatureCollection", "features": features}


def for_json(value: Any) -> Any:
    if is_shape(value):
        return geojson(value)
    if isinstance(value, Mapping):
        return dict(value)
    return value.tolist() if hasattr(value, "tolist") else cell(value)


def cell(value: Any) -> str | None:
    if isinstance(value, str):
        return value
    text = str(value)
    return (
        None if text in MISSING else text.lower() if isinstance(value, bool) else text
    )


def columns(frame: Any, without: Any = None) -> list[tuple[str, list[str | None]]]:
    """With the levels of its index that have names, so that none has to be reset."""
    found = []
    if is_frame(frame):
        items = frame.items() if hasattr(frame, "items") else frame.to_dict().items()
        found = [(name, own) for name, own in items if name != without]
    names = [own[0] for own in found]
    for level, name in enumerate(frame.index.names if hasattr(frame, "index") else []):
        if name is not None and name not in names:
            found.append((name, frame.index.get_level_values(level)))
    return [(str(name), list(map(cell, own.to_list()))) for name, own in found]


def as_table(series: Any) -> Any:
    """A series in one variable, whose index of dates needs no name."""
    is_dated = series.index.name is None and series.index.dtype.kind == "M"
    return (series.rename_axis("time") if is_dated else series).to_frame("value")


def as_csv(frame: Any) -> str:
    cells, text = columns(frame), io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    # Rows start with their number, so that none can be taken for a comment.
    writer.writerow(["", *(own[0] for own in cells)])
    writer.writerows(zip(range(len(frame)), *(own[1] for own in cells)))
    return text.getvalue()
