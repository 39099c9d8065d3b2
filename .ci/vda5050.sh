#!/usr/bin/env bash
# Tests `mapf fleet --mqtt` on Mosquitto, with the virtual vehicles of two other projects. Each broker listens on loopback
# only, and ends with its test. Needs Node.js, Python 3.11 or later with venv, and root on Debian if Mosquitto is missing.
# MAPF names the program to test, by default a debug build. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."
export PATH=$PATH:/usr/sbin PIP_DISABLE_PIP_VERSION_CHECK=1 PYTHONDONTWRITEBYTECODE=1
target=$(realpath --canonicalize-missing "${CARGO_TARGET_DIR:-target}")
work=$target/vda5050

missing=()
for program in mosquitto npm openssl; do
    command -v "$program" >/dev/null || missing+=("$program")
done
if [[ ${#missing[@]} -gt 0 ]]; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
fi
if [[ -z ${MAPF:-} ]]; then
    cargo build --locked --bin mapf
fi
MAPF=$(realpath "${MAPF:-$target/debug/mapf}")

mkdir -p "$work"
npm install --prefix "$work" --silent --no-audit --no-fund --ignore-scripts --save-exact vda-5050-lib@1.4.0
[[ -x $work/tools/bin/python ]] || python3 -m venv "$work/tools"
"$work/tools/bin/pip" install --quiet --requirement tests/vda5050/broker/requirements.txt

# The packages hold the schemas of one version each. Those of the standard's own repository count too, if they are at hand.
if [[ -d ../shared/data/vda5050 ]]; then
    export VDA5050_SCHEMAS=$PWD/../shared/data/vda5050
fi
MAPF=$MAPF NODE_PATH=$work/node_modules "$work/tools/bin/python" -m pytest --quiet -p no:cacheprovider tests/vda5050/broker "$@"
