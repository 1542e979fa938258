"""The result tables, whose columns come as numbers or as text."""

import math
from typing import Any

Columns = dict[str, list[Any]]

COUNTS = ("case", "circle", "circles", "seed", "multiplicity", "fit_points")
TRUTHS = ("slack", "fixed", "passed")
# They are text, since a check of centers has lists there.
CHECKED = ("computed", "expected", "published")


def typed(columns: Columns) -> Columns:
    for name, cells in columns.items():
        is_text = bool(cells) and isinstance(cells[0], str)
        if name in COUNTS and not is_text:
            columns[name] = [int(own) if own.is_integer() else own for own in cells]
        elif name in TRUTHS and is_text:
            columns[name] = [own == "true" for own in cells]
        elif name in CHECKED and is_text:
            columns[name] = [number_in(own) for own in cells]
    return columns


def number_in(text: str) -> float | str:
    try:
        return float(text or "nan")
    except ValueError:
        return text


def row(columns: Columns, index: int) -> dict[str, Any]:
    """A number that is blank is `None`."""
    cells = ((name, own[index]) for name, own in columns.items())
    return {
        name: None if isinstance(own, float) and math.isnan(own) else own
        for name, own in cells
    }


def rows(columns: Columns) -> list[dict[str, Any]]:
    return [row(columns, index) for index in range(len(columns["case"]))]


def of_case(columns: Columns, case: int) -> Columns:
    kept = [index for index, own in enumerate(columns["case"]) if own == case]
    return {name: [own[index] for index in kept] for name, own in columns.items()}
