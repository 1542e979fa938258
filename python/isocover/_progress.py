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
        self.is_shown = False

    def __call__(self, fraction: float, words: str) -> None:
        seconds = time.monotonic() - self.began
        if seconds >= PATIENCE:
            bar = ("#" * int(fraction * BAR)).ljust(BAR, ".")
            self.write(f"{bar} {fraction:4.0%} {seconds:.0f}s {words}")
            self.is_shown = True

    def clear(self) -> None:
        if self.is_shown:
            self.write("")
            self.is_shown = False

    def write(self, line: str) -> None:
        end = "" if line else "\r"
        print(f"\r{line:{LINE}.{LINE}}", end=end, file=sys.stderr, flush=True)
