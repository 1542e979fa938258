"""Where should n sensors stand so that a signal covers a region soonest?

>>> import isocover
>>> result = isocover.solve(region={"disk": {"radius": 3}}, speed=2, circles=1)
>>> round(result.radius, 6)
1.5

`solve` answers one case, and `run` a whole experiment. Both take the keys of an experiment
file, with shapes, data frames and arrays wherever that names a file.
"""

from ._native import VERSION, InputError, SolveError
from ._results import Features, Result, Study
from ._solving import run, solve
from ._warnings import IsocoverWarning

__version__ = VERSION
__all__ = [
    "Features",
    "InputError",
    "IsocoverWarning",
    "Result",
    "SolveError",
    "Study",
    "run",
    "solve",
]
