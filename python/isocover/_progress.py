"""A progress bar of one line, which terminals and notebooks both redraw."""

import sys
import time

# A solve that ends sooner shows nothing.
PATIENCE = 1.0
BAR = 24
LINE = 79


def is_watched() -> bool:
    return "ipykernel" in sys.modules or (
        sys.stderr is not None and sys.stderr.isatty()
    )


class Bar:
    def __init__(self) -> None:
        self.began = time.monotonic()
        self.shown = ""

    def __call__(self, fraction: float, words: str) -> None:
        seconds = time.monotonic() - self.began
        if seconds >= PATIENCE:
            bar = ("#" * int(fraction * BAR)).ljust(BAR, ".")
            self.write(f"{bar} {fraction:4.0%} {seconds:.0f}s {words}")

    def clear(self) -> None:
        self.write("")

    def write(self, line: str) -> None:
        if line != self.shown:
            self.shown, end = line, "" if line else "\r"
            print(f"\r{line:{LINE}.{LINE}}", end=end, file=sys.stderr, flush=True)
