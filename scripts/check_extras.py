"""Use each extra through the command: it must work if installed, and else be named.

`check_install.sh` runs this with the environment's Python, in an empty folder.
"""

import re
import subprocess
import sys
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

RANDOM = np.random.default_rng(0)


def check(extra: str, package: str, *arguments: str) -> None:
    program = Path(sys.executable).with_name("graphcode")
    done = subprocess.run([program, *arguments], capture_output=True, text=True)
    if find_spec(package):
        assert done.returncode == 0 and "pip install" not in done.stderr, done
        print(f"The extra '{extra}' works.")
    else:
        assert re.search(rf"'{extra}' extra: pip install (-U )?{package}", done.stderr), done
        assert "Traceback" not in done.stderr, done
        print(f"The missing extra '{extra}' is named.")


def check_large() -> None:
    for part in "ab":  # unsorted parts of one graph, which only streaming can join
        np.savetxt(f"part-{part}.txt", RANDOM.integers(10**9, size=(500, 2)), "%d")
    check("large", "duckdb", "compress", "part-*.txt", "-o", "parts.gcz", "--coder", "rows")


def check_stats() -> None:
    Path("survey.sav").write_bytes(b"$FL2")
    if find_spec("pyreadstat"):
        from pyreadstat import write_sav

        write_sav(pd.DataFrame(RANDOM.normal(size=(50, 3)), columns=list("abc")), "survey.sav")
    check("stats", "pyreadstat", "select", "survey.sav", "-o", "survey")


def check_dask() -> None:
    with ExitStack() as stack:
        address = "unused"
        if find_spec("distributed"):
            from distributed import LocalCluster

            cluster = LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None)
            address = stack.enter_context(cluster).scheduler_address
        check("dask", "distributed", "tree", "networkx:karate_club", "--scheduler", address)


if __name__ == "__main__":
    check_large()
    check_stats()
    check_dask()
