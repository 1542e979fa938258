import subprocess
import sys
from pathlib import Path

import pytest

import isocover

REPOSITORY = Path(__file__).parents[2]
COMMAND = Path(sys.executable).with_name("isocover")
BOX = {"rectangle": {"x": [0, 2], "y": [0, 1]}}


def command(*arguments):
    return subprocess.run(
        [COMMAND, *arguments], capture_output=True, text=True, check=False
    )


def evaluate(centers=((0.5, 0.5),), region=BOX, speed=1, **keys):
    return isocover.solve(
        method="evaluate", centers=centers, region=region, speed=speed, **keys
    )


def refused(cause):
    return pytest.raises(isocover.InputError, match=cause)


def warned(words):
    return pytest.warns(isocover.IsocoverWarning, match=words)
