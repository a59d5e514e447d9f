"""Start-up times: warm as ratios to importing Numba and SciPy, and the first run of each command.

python benchmarks/startup.py [--python OTHER_RELEASES_INTERPRETER]

With --python, it compares a warm `compress` with that release's instead.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import networkx

COMMANDS = [
    "--help",
    "plugins",
    "compress small.txt -o a.gcz --force",
    "info a.gcz",
    "decompress a.gcz -o a.mtx --force",
    "compress small.txt -o b.gcz --force --labels",
    "compress small.txt -o c.gcz --force --coder degree+triangle",
    "measure small.txt",
    "train small.txt -o a.gcm --force",
    "select sklearn:wine -o wine --force",
]


def seconds(command: list[str], folder: Path, cache: Path) -> float:
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    started = time.perf_counter()
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - started


def each_command(folder: Path) -> None:
    peer = [sys.executable, "-c", "import numba, scipy.sparse"]
    program = str(Path(sys.executable).with_name("graphcode"))
    print("| Command | First run, s | Warm, s | Warm / peer |\n|---|---|---|---|")
    for index, line in enumerate(COMMANDS):
        command, cache = [program, *line.split()], folder / f"cache{index}"
        first = seconds(command, folder, cache)
        rounds = [[seconds(each, folder, cache) for each in (command, peer)] for _ in range(5)]
        warm, importing = map(min, zip(*rounds, strict=True))
        shown = line.replace(" --force", "")
        print(f"| `{shown}` | {first:.1f} | {warm:.2f} | {warm / importing:.2f} |", flush=True)


def beside_release(python: str, folder: Path) -> None:
    print("| Input | Warm, s | The other's, s | Median ratio |\n|---|---|---|---|")
    for name in "small.txt", "named.txt", "named.graphml":
        line = ["-m", "graphcode_core", "compress", name, "-o", "a.gcz", "--force"]
        commands = [sys.executable, *line], [python, *line]
        rounds = [[seconds(each, folder, folder / "cache") for each in commands] for _ in range(26)]
        ours, theirs = map(statistics.median, zip(*rounds[1:], strict=True))
        ratio = statistics.median(one / other for one, other in rounds[1:])
        print(f"| `{name}` | {ours:.2f} | {theirs:.2f} | {ratio:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--python", help="an interpreter that has another release installed")
    python = parser.parse_args().python
    with tempfile.TemporaryDirectory() as name:
        folder, novel = Path(name), networkx.les_miserables_graph()
        networkx.write_edgelist(networkx.karate_club_graph(), folder / "small.txt", data=False)
        networkx.write_edgelist(novel, folder / "named.txt", data=False)
        networkx.write_graphml(novel, folder / "named.graphml")
        if python:
            beside_release(python, folder)
        else:
            each_command(folder)


if __name__ == "__main__":
    main()
