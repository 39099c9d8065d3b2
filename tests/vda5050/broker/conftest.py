"""The tests on a real broker. `.ci/vda5050.sh` installs what they need, and runs them."""

from collections.abc import Iterator
from pathlib import Path

import pytest
from plant import Plant


@pytest.fixture
def plant(tmp_path: Path) -> Iterator[Plant]:
    """A broker and a relay. Afterwards, all that has passed the relay is judged."""
    plant = Plant(tmp_path)
    yield plant
    plant.close()
    plant.relay.check_schemas()
    plant.relay.check_claims()
