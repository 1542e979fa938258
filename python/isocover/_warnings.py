"""Warnings, shown at the user's own line."""

import sys
import warnings
from types import FrameType


class IsocoverWarning(UserWarning):
    """Something is probably not what was meant, or a result fell short."""


def warn(*messages: str | None) -> None:
    for message in filter(None, messages):
        level = 1
        frame: FrameType | None = sys._getframe()
        # A cached property is called through functools.
        while frame and frame.f_globals.get("__name__", "").startswith(
            ("isocover.", "functools")
        ):
            level, frame = level + 1, frame.f_back
        warnings.warn(message, IsocoverWarning, stacklevel=level)
