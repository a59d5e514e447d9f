"""The coder `rows`: sizes, speed against xz, look-ups, and streaming within a memory limit.

python benchmarks/large_graphs.py sizes | speed    (these need GRAPHCODE_DATA)
python benchmarks/large_graphs.py scale [--edges 20e6 200e6] [--memory 2G] [--ids dense]
"""

import argparse
import csv
import logging
import lzma
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.csv
from timing import print_table

import graphcode_core as gc

KEEP = "names,directions,repeats"
STRETCH = 1 << 21  # edges made or checked at once
SCATTER = np.uint64(0x9E3779B97F4A7C15)


def directed_set() -> list[dict[str, str]]:
    folder = Path(os.environ["GRAPHCODE_DATA"], "rich")
    with (folder / "MANIFEST.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["set"] == "directed"]
    return [row | {"path": str(folder / row["file"])} for row in rows]


def sizes() -> None:
    table, ratios = [], []
    for row in directed_set():
        ours = [
            gc.compress(row["path"], coder="rows", keep=keep).bytes
            for keep in ("directions", "names,directions")
        ]
        found = [*ours, *(int(row[peer]) for peer in ("zuckerli", "webgraph", "xz"))]
        ratios.append([size / int(row["zuckerli"]) for size in found])
        bits = [f"{8 * size / int(row['records']):.2f}" for size in found]
        table.append([Path(row["file"]).stem, f"{int(row['records']):,}", *bits])
    means = [f"{statistics.geometric_mean(column):.3f}" for column in zip(*ratios, strict=True)]
    heading = ["Graph", "Arcs", "rows", "rows with ids", "Zuckerli", "WebGraph", "xz -9e"]
    print_table("Bits per arc", heading, [*table, ["Against Zuckerli", "", *means]])


def seconds(function: Callable[[], object], repeats: int = 3) -> float:
    """The least of a few runs."""
    found = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        found.append(time.perf_counter() - start)
    return min(found)


def speed(folder: Path) -> None:
    """From text file to block file and back, in a process that has done it before."""
    table = []
    for row in directed_set():
        if int(row["records"]) < 900_000:
            continue
        text, packed, back = folder / "in.txt", folder / "in.gcz", folder / "back.txt"
        text.write_bytes(lzma.decompress(Path(row["path"]).read_bytes()))
        xz = seconds(partial(lzma.compress, text.read_bytes(), preset=9), 1)
        compress = partial(gc.compress, text, packed, coder="rows", keep=KEEP, force=True)
        decompress = partial(gc.decompress, packed, back, force=True)
        cells = [Path(row["file"]).stem, f"{xz:.1f} s"]
        for task in compress, decompress:
            one, two = (seconds(partial(task, jobs=jobs)) for jobs in (1, 2))
            cells += [f"{one:.2f} s ({xz / one:.0f}× xz)", f"{two:.2f} s ({one / two:.2f}×)"]
        whole = seconds(partial(gc.decompress, packed, jobs=1))
        vertices = np.random.default_rng(0).integers(0, int(row["vertices"]), 200).tolist()
        look_up = statistics.mean(  # each in a file just opened, so that nothing is cached
            seconds(partial(gc.BlockFile(packed).neighbours, vertex), 1) for vertex in vertices
        )
        table.append(
            [*cells, f"{whole:.2f} s", f"{look_up * 1e3:.2f} ms (1/{whole / look_up:.0f})"]
        )
    heading = ["Graph", "xz -9", "Compress", "2 cores", "Decompress", "2 cores", "To a Graph"]
    print_table("Speed on one core and on two", [*heading, "One look-up"], table)


def fingerprint(sources: np.ndarray, targets: np.ndarray) -> int:
    """Summed over parts, it does not depend on the order of the edges."""
    mixed = (sources.view(np.uint64) * SCATTER + targets.view(np.uint64)) * SCATTER
    return int(((mixed ^ mixed >> np.uint64(29)) * SCATTER).sum())


def made_edges(edges: int, ids: str, first: int) -> tuple[bytes, int]:
    """Ten for each vertex: half to near ones and half to any, the popular more often."""
    random, vertices = np.random.default_rng(first), max(edges // 10, 1)
    count = min(STRETCH, edges - first)
    sources = random.integers(0, vertices, count)
    near = (sources + random.integers(-500, 500, count)) % vertices
    far = (random.random(count) ** 3 * vertices).astype(np.int64)
    ends = [sources, np.where(random.random(count) < 0.5, near, far)]
    if ids == "64-bit":
        ends = [(end.view(np.uint64) * SCATTER).view(np.int64) for end in ends]
    text, options = pa.BufferOutputStream(), {"include_header": False, "delimiter": " "}
    pyarrow.csv.write_csv(pa.table(ends, ["a", "b"]), text, pyarrow.csv.WriteOptions(**options))
    return text.getvalue().to_pybytes(), fingerprint(*ends)


def generate(path: Path, edges: int, ids: str) -> int:
    total = 0
    with path.open("wb") as file, ThreadPoolExecutor(os.cpu_count()) as threads:
        for text, mark in threads.map(partial(made_edges, edges, ids), range(0, edges, STRETCH)):
            file.write(text)
            total += mark
    return total % 2**64


def fingerprint_of(path: Path) -> int:
    with path.open("rb") as file:
        comments = int(file.read(1) == b"#")
    reading = pyarrow.csv.ReadOptions(column_names=["a", "b"], skip_rows=comments)
    batches = pyarrow.csv.open_csv(path, reading, pyarrow.csv.ParseOptions(delimiter=" "))
    return sum(fingerprint(*(end.to_numpy() for end in each.columns)) for each in batches) % 2**64


def command(folder: Path, *words: object) -> tuple[float, float, int, int]:
    """Its seconds, its seconds of CPU, the peak memory of all its processes, and of scratch."""
    start, memory, scratch = time.perf_counter(), 0, 0
    line = [sys.executable, "-m", "graphcode_core", *map(str, words)]
    process = psutil.Popen(line, stdout=subprocess.DEVNULL)
    while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
        with suppress(psutil.Error, OSError):
            family = [process, *process.children(recursive=True)]
            memory = max(memory, sum(member.memory_info().rss for member in family))
            files = folder.glob(".graphcode-*/**/*")
            scratch = max(scratch, sum(file.stat().st_size for file in files))
        time.sleep(0.25)
    _, status, usage = ended
    assert status == 0, line
    # The kernel's own record catches a peak between two looks.
    memory = max(memory, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, memory, scratch


def scale(folder: Path, counts: list[int], memory: str, ids: str) -> None:
    table = []
    text, packed = folder / "edges.txt", folder / "edges.gcz"
    for edges in counts:
        with ProcessPoolExecutor(1) as child:  # or the commands would inherit its peak of memory
            expected = child.submit(generate, text, edges, ids).result()
        options = "--memory", memory, "--force"
        there = command(
            folder, "compress", text, "-o", packed, "--coder", "rows", "--keep", KEEP, *options
        )
        text.unlink()
        back = command(folder, "decompress", packed, "-o", text, *options)
        with ProcessPoolExecutor(1) as child:
            assert child.submit(fingerprint_of, text).result() == expected
        for name, (wall, cpu, peak, scratch) in ("compress", there), ("decompress", back):
            times = [f"{wall:.1f}", f"{wall / edges * 1e9:.0f}", f"{cpu / edges * 1e9:.0f}"]
            bits = f"{8 * packed.stat().st_size / edges:.2f}"
            table.append(
                [f"{edges:,}", name, *times, f"{peak >> 20:,}", f"{scratch >> 20:,}", bits]
            )
    heading = ["Edges", "", "Seconds", "ns an edge", "ns of CPU", "Peak MB", "Scratch MB", "Bits"]
    print_table(f"Unsorted edges with {ids} ids under --memory {memory}", heading, table)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["sizes", "speed", "scale"])
    parser.add_argument(
        "--edges", nargs="+", type=lambda n: int(float(n)), default=[20_000_000, 200_000_000]
    )
    parser.add_argument("--memory", default="2G")
    parser.add_argument("--ids", choices=["dense", "64-bit"], default="dense")
    arguments = parser.parse_args()
    logging.getLogger("graphcode").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as folder:
        if arguments.what == "sizes":
            sizes()
        elif arguments.what == "speed":
            speed(Path(folder))
        else:
            scale(Path(folder), arguments.edges, arguments.memory, arguments.ids)


if __name__ == "__main__":
    main()
