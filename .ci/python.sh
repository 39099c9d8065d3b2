#!/usr/bin/env bash
# Builds the Python wheel, installs it in a fresh environment, and checks it there.
# Needs Rust, and Python 3.11 or later with venv. PROFILE=dev builds sooner.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target}
work=$CARGO_TARGET_DIR/python
export PIP_DISABLE_PIP_VERSION_CHECK=1 PYTHONDONTWRITEBYTECODE=1
export MYPY_CACHE_DIR=$work/mypy RUFF_CACHE_DIR=$work/ruff

python3 -m venv "$work/tools"
# shellcheck source=/dev/null
source "$work/tools/bin/activate"
pip install --quiet --requirement "$root/python/requirements-dev.txt"

cd "$root"
ruff check .
ruff format --check .

cd "$root/python"
mypy anyangle_mapf
cargo fmt --check
cargo clippy --locked -- -D warnings
rm -rf "$work/wheels"
maturin build --locked --profile "${PROFILE:-release}" --out "$work/wheels"

# Away from the source, only the installed package can be imported.
cd "$work"
python -m venv --clear --without-pip fresh
pip --python fresh/bin/python install --quiet wheels/*-abi3-*.whl
fresh/bin/python -c "import anyangle_mapf"
pip --python fresh/bin/python install --quiet --constraint "$root/python/requirements-dev.txt" mypy pytest
fresh/bin/python -m mypy.stubtest anyangle_mapf._native
fresh/bin/python -m pytest --quiet -p no:cacheprovider "$root/python/tests"
