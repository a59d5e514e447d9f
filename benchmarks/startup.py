"""Start-up times: warm as ratios to importing Numba and SciPy, and the first run of each command.

python benchmarks/startup.py
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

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


def main() -> None:
    import networkx

    peer = [sys.executable, "-c", "import numba, scipy.sparse"]
    program = str(Path(sys.executable).with_name("graphcode"))
    print("| Command | First run, s | Warm, s | Warm / peer |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        networkx.write_edgelist(networkx.karate_club_graph(), folder / "small.txt", data=False)
        for index, line in enumerate(COMMANDS):
            command, cache = [program, *line.split()], folder / f"cache{index}"
            first = seconds(command, folder, cache)
            rounds = [[seconds(each, folder, cache) for each in (command, peer)] for _ in range(5)]
            warm, importing = map(min, zip(*rounds, strict=True))
            shown = line.replace(" --force", "")
            print(f"| `{shown}` | {first:.1f} | {warm:.2f} | {warm / importing:.2f} |", flush=True)


if __name__ == "__main__":
    main()
