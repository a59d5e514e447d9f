#!/usr/bin/env bash
# Run what an earlier release showed its users, unchanged, on the present code: the examples of
# its manual and the tests of its example plugin. Its public names must all still be there.
#
#   scripts/check_release.sh [COMMIT]      by default release 1.0
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
bin=$checkout/.venv/bin
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

git -C "$checkout" archive "${1:-0a45adce6b3f6a8f831ab9e1c0d7d7be899058bb}" \
  README.md CONTRIBUTING.md docs examples tests/test_docs.py tests/public_api.txt | tar -x -C "$scratch"
cd "$scratch"

"$bin/python" "$checkout/tests/test_public_api.py" >present.txt
if grep --fixed-strings --line-regexp --invert-match --file present.txt tests/public_api.txt |
  grep --fixed-strings --line-regexp --invert-match --file "$checkout/tests/corrected_defaults.txt"; then
  echo "These promised names are gone." && exit 1
fi

"$bin/pytest" --quiet tests/test_docs.py -k test_examples_run
"$bin/pip" install --quiet --no-deps --no-build-isolation --target site examples/graphcode-squares
PYTHONPATH=site "$bin/pytest" --quiet examples/graphcode-squares/tests
