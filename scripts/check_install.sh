#!/usr/bin/env bash
# Install into a new environment outside the checkout, and run a recipe of each job from there.
#
#   scripts/check_install.sh [wheel|git|lowest] [EXTRA,...]      PYTHON chooses the interpreter
#
# wheel builds the sdist and the wheel from it; git installs HEAD; lowest is the wheel with
# every dependency at its declared lower bound. Each extra must work if it is given, and else
# be named when it is needed.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
extras=${2:+[$2]}
scratch=$(mktemp -d)
trap 'chmod -R u+w "$scratch"; rm -rf "$scratch"' EXIT
cd "$scratch"

"${PYTHON:-python3}" -m venv env
if [ "${1:-wheel}" = git ]; then
  env/bin/pip install --quiet "graphcode-core$extras @ git+file://localhost$checkout"
else
  "$checkout/.venv/bin/python" -m build --no-isolation --outdir dist "$checkout" >/dev/null
  : >pins.txt
  if [ "${1:-}" = lowest ]; then
    sed -n '/^dependencies/,/^dev =/s/.*"\(.*\)>=\(.*\)".*/\1==\2/p' "$checkout/pyproject.toml" >pins.txt
  fi
  env/bin/pip install --quiet --no-compile --constraint pins.txt "$(echo dist/*.whl)$extras"
fi

# Root ignores permissions, so a file stands where each cache folder would be made.
find env/lib/*/site-packages/graphcode_* -name __pycache__ -prune -exec rm -r {} +
find env/lib/*/site-packages/graphcode_* -name __init__.py -execdir touch __pycache__ \;
chmod -R a-w env
unset NUMBA_CACHE_DIR
export XDG_CACHE_HOME=$scratch/cache

# Two first runs at once share the cache; a later run must find it whole.
printf 'task: compress\ninputs: networkx:les_miserables\noutput: %s.gcz\nverify: true\n' a >a.yaml
sed s/a.gcz/b.gcz/ a.yaml >b.yaml
env/bin/graphcode run a.yaml &
env/bin/graphcode run b.yaml
wait $!
cmp a.gcz b.gcz
env/bin/graphcode decompress a.gcz -o a.mtx 2>notices.txt
if grep Compiling notices.txt; then exit 1; fi

printf 'task: select\ninputs: sklearn:wine\noutput: wine\n' >select.yaml
env/bin/graphcode run select.yaml
test -s wine/edges.csv -a -s wine/report.html
env/bin/graphcode new-plugin trial >/dev/null
env/bin/python "$checkout/scripts/check_extras.py"
echo "The ${1:-wheel}$extras install works on $(env/bin/python --version)."
