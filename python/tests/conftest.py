import shutil
import signal
from functools import partial
from pathlib import Path

import pytest

import anyangle_mapf as mapf


@pytest.fixture
def root():
    return Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def _beside_a_copy_of_the_samples(root, tmp_path, monkeypatch):
    shutil.copytree(root / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def hall():
    return mapf.Grid(["....."] * 5)


@pytest.fixture
def cross(hall):
    """Two agents whose straight lines meet in the middle."""
    return mapf.Instance(hall, [((0, 2), (4, 2)), ((2, 0), (2, 4))])


@pytest.fixture
def fleet():
    """Crowded enough that lns goes on until it is stopped."""
    return mapf.generate_scenarios(mapf.generate_map("random", width=16, height=16), agents=25)[0]


@pytest.fixture
def press_ctrl_c():
    """A shell starts a background job with SIGINT ignored, and Python then leaves it so."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield partial(signal.raise_signal, signal.SIGINT)
    signal.signal(signal.SIGINT, inherited)
