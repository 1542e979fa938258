#!/usr/bin/env bash
# Sets isocover beside scikit-fmm, scikit-image, eikonalfm, hj-reachability and spopt, and prints Markdown tables.
# Arguments name the tables to print; the default is all of them. Run it on a quiet machine.
set -euo pipefail
cd "$(dirname "$0")/../.."

venv=target/peers
[[ -x $venv/bin/pip ]] || python3 -m venv "$venv"
"$venv/bin/pip" install --quiet --disable-pip-version-check \
    --requirement benches/peers/requirements.txt >&2
"$venv/bin/pip" install --quiet --disable-pip-version-check . >&2

exec "$venv/bin/python" benches/peers/compare.py "$@"
