"""The interpreter exits cleanly while a daemon thread is inside the package."""

import subprocess
import sys

import pytest

PROGRAM = """
import ctypes, math, sys, threading, time
import anyangle_mapf as mapf

class SlowToGo:
    def __del__(self, sleep=time.sleep):
        sleep(0.4)

fleet = mapf.generate_scenarios(mapf.generate_map("random", width=16, height=16), agents=25)[0]
started = threading.Event()

def solve(**options):
    mapf.solve(fleet, solver="lns", **{{"time_limit": math.inf}} | options)

def work():
    started.set()
    while True:
        {work}

threading.Thread(target=work, daemon=True).start()
started.wait()
time.sleep(0.2)
{delay}
sys.exit(7)
"""

# Each keeps the process alive for long enough that the other thread wakes meanwhile.
DELAYS = [
    pytest.param('sys.modules["slow_to_go"] = SlowToGo()', id="while the interpreter shuts down"),
    pytest.param(
        "libc = ctypes.CDLL(None); libc.__cxa_atexit(libc.usleep, ctypes.c_void_p(400_000), None)",
        id="after it has shut down",
        marks=pytest.mark.skipif(sys.platform != "linux", reason="this uses the C library of Linux"),
    ),
]


@pytest.mark.parametrize("delay", DELAYS)
@pytest.mark.parametrize(
    "work",
    [
        "solve()",
        "solve(time_limit=0.01)",
        "solve(progress=lambda now: None)",
        "solve(progress=lambda now: [time.sleep(0.01) for _ in iter(int, 1)])",
        "mapf.generate_scenarios(fleet.map, 10**9, agents=100)",
    ],
)
def test_the_interpreter_exits_cleanly_during_work_on_another_thread(work: str, delay: str) -> None:
    program = PROGRAM.format(work=work, delay=delay)
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=300)
    assert (ended.returncode, ended.stderr) == (7, "")
