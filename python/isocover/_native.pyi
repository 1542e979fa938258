from collections.abc import Callable
from typing import Any, TypeAlias, final

__all__ = [
    "VERSION",
    "Experiment",
    "InputError",
    "SolveError",
    "Solved",
    "Worker",
    "check_grid_size",
    "command",
    "points",
]

_Data: TypeAlias = tuple[str, str | None, object]
_Columns: TypeAlias = dict[str, list[Any]]
_Arrivals: TypeAlias = tuple[bytes, bytes]
_Axes: TypeAlias = tuple[list[float], list[float], tuple[str, bool] | None]

VERSION: str

class InputError(ValueError):
    """A key or its data cannot be used. The message names the place and the cause."""

class SolveError(RuntimeError):
    """A case has no answer. The message says why."""

@final
class Worker:
    def __new__(
        cls, jobs: int, progress: Callable[[float, str], object] | None
    ) -> Worker: ...

@final
class Experiment:
    @staticmethod
    def of_file(worker: Worker, path: str) -> Experiment: ...
    @staticmethod
    def of_keys(
        worker: Worker, name: str, keys: object, data: list[_Data]
    ) -> Experiment: ...
    def warnings(self) -> list[str]: ...
    def on_earth(self) -> list[bool]: ...
    def solve(self, worker: Worker, out: str | None) -> Solved: ...

@final
class Solved:
    def warnings(self) -> list[str]: ...
    def cases(self) -> _Columns: ...
    def tables(self) -> list[tuple[str, _Columns]]: ...
    def centers(self, case: int) -> list[list[float]]: ...
    def publish(self, out: str) -> list[str]: ...
    def arrivals(
        self, worker: Worker, case: int, points: bytes
    ) -> tuple[_Arrivals, str | None]: ...
    def raster(self, worker: Worker, case: int) -> tuple[_Arrivals, _Axes]: ...
    def geojson(self, worker: Worker, case: int) -> bytes: ...
    def map(
        self, worker: Worker, case: int, format: str
    ) -> tuple[bytes, str | None]: ...

def check_grid_size(samples: float) -> None: ...
def command(arguments: list[str]) -> int: ...
def points(data: _Data, is_for_earth: bool) -> tuple[list[list[float]], bool]: ...
