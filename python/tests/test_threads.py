"""Solving beside the rest of a program. A solve that never ends stands in for a long one."""

import multiprocessing
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from common import BOX, evaluate

import isocover

ENDLESS = {"region": BOX, "speed": "1 + x", "circles": 60, "solver": {"effort": 9000}}


def stop(fraction, words):
    raise TimeoutError(fraction, words)


def test_ctrl_c_stops_a_solve_and_the_next_one_works():
    script = f"""
import signal, isocover
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    isocover.solve(**{ENDLESS}, progress=lambda *_: print("solving", flush=True))
except KeyboardInterrupt:
    print(isocover.solve(region={{"disk": {{"radius": 3}}}}, speed=1).status)
"""
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE
    ) as child:
        try:
            assert child.stdout.readline() == b"solving\n"
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0].endswith(b"ok\n")
        finally:
            child.kill()
    assert child.returncode == 0


def test_a_stopped_run_writes_and_caches_no_result():
    with pytest.raises(TimeoutError):
        isocover.run(ENDLESS, "out", progress=stop)
    evaluate()
    assert not any(log.read_bytes() for log in Path("out").rglob("log-*"))
    assert not Path("out/results").exists()


def test_other_threads_solve_meanwhile():
    def wait(fraction, words):
        if words:
            short = pool.submit(lambda: evaluate().radius)
            stop(fraction, short.result(timeout=60))

    with ThreadPoolExecutor() as pool, pytest.raises(TimeoutError) as raised:
        isocover.solve(**ENDLESS, progress=wait)
    assert 0 <= raised.value.args[0] < 1
    assert raised.value.args[1] == evaluate().radius


def test_a_long_solve_shows_a_bar(monkeypatch):
    class Screen:
        text = ""

        def write(self, text):
            self.text += text

        def flush(self):
            if self.text.endswith("\r"):
                return
            stop(0, self.text)

    monkeypatch.setattr(sys, "stderr", Screen())
    with pytest.raises(TimeoutError, match="% .*0/1"):
        isocover.solve(**ENDLESS, progress=True)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_process_solves():
    expected = evaluate().radius
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(evaluate).get(timeout=60).radius == expected


def test_solving_imports_no_other_package():
    script = f"""
import sys, isocover
isocover.solve(region={BOX}, speed=1).arrival([0, 0])
print(*(name in sys.modules for name in ["numpy", "pandas", "xarray", "shapely"]))
"""
    assert (
        subprocess.check_output([sys.executable, "-c", script])
        == b"True False False False\n"
    )
