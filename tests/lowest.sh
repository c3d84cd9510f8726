#!/usr/bin/env bash
# Run the tests outside tests/workflow with the lowest version of each dependency that
# pyproject.toml allows. Use the oldest Python that it allows too. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

"${PYTHON:-python3}" -m venv "$work"
"$work/bin/python" -m pip install --quiet uv
install=("$work/bin/uv" pip install --python "$work/bin/python")
# The test tools have no lower bounds, so theirs are the pinned versions.
tools=$(grep -E '^(hypothesis|pepit|pytest)==' requirements.txt)
"${install[@]}" --resolution lowest-direct --requirement pyproject.toml --requirement - \
  --requirement tests/requirements.txt <<<"$tools"
"${install[@]}" --no-deps --editable .

# A Typer that is too old for its Click runs a command whose arguments are missing.
grep --quiet "Missing argument" <("$work/bin/altgda" solve 2>&1)
"$work/bin/pytest" --ignore tests/workflow "$@"
