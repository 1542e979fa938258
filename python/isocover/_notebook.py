"""What a notebook shows of a result."""

from base64 import b64encode
from html import escape
from typing import Any

MOST_ROWS = 12


def image(svg: bytes) -> str:
    # Inline, the clip paths of two maps would share their names.
    source = f"data:image/svg+xml;base64,{b64encode(svg).decode()}"
    return f'<img src="{source}" alt="The centers and their zones on a map">'


def note(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def table(rows: list[dict[str, Any]], hidden: tuple[str, ...] = ()) -> str:
    """The first rows, without the columns that are empty in all of them."""
    shown = rows[:MOST_ROWS]
    names = [
        name
        for name in (rows[0] if rows else ())
        if name not in hidden and any(own[name] not in (None, "") for own in shown)
    ]
    head = "".join(f"<th>{escape(name)}</th>" for name in names)
    body = "".join(
        "<tr>"
        + "".join(f"<td>{cell(name, own[name])}</td>" for name in names)
        + "</tr>"
        for own in shown
    )
    more = note(f"… and {len(rows) - len(shown)} more") if shown != rows else ""
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{more}"


def cell(name: str, value: Any) -> str:
    if isinstance(value, float):
        return format(value, ".1e" if name.endswith("_error") and value else ".10g")
    return "" if value is None else escape(str(value))
