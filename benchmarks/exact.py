"""Sizes and times of `compress --exact`, beside `xz -9e` and `zpaq -m5`.

    GRAPHCODE_DATA=FOLDER python benchmarks/exact.py [sizes|times|sorted] [--quick] [--file NAME]...

sizes: every file, which comes back and is compared. The peers' sizes are recorded in the manifest.
times: whole commands on the files above 1 MB, start-up included. Needs xz and zpaq on the path.
sorted: what --exact adds to --keep all, for the lists that are sorted by their ends.

--quick leaves out the files above 2.5 MB. On the rest, start-up weighs most.
"""

import argparse
import csv
import logging
import lzma
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from timing import print_table

import graphcode_core as gc

MEGABYTE = 1_000_000
QUICK = 2.5 * MEGABYTE
SORTED = ("cora.cites", "bcsstk13.mtx", "cit-HepTh.net", "soc-Slashdot0902.txt", "cnr-2000.txt")

Entry = dict[str, str]


def unpacked(entries: list[Entry]) -> Iterator[tuple[Entry, Path]]:
    """Each file or folder in a temporary folder of its own."""
    for entry in entries:
        packed = Path(os.environ["GRAPHCODE_DATA"], "rich", entry["file"])
        print(packed.name, file=sys.stderr)
        with tempfile.TemporaryDirectory() as folder:
            if packed.name.endswith(".tar.xz"):
                with tarfile.open(packed) as archive:
                    archive.extractall(folder, filter="data")
            else:
                Path(folder, packed.stem).write_bytes(lzma.decompress(packed.read_bytes()))
            yield entry, next(Path(folder).iterdir())


def contents(path: Path) -> dict[Path, bytes]:
    files = path.rglob("*") if path.is_dir() else [path]
    return {file.relative_to(path): file.read_bytes() for file in files if file.is_file()}


def restored_path(original: Path) -> Path:
    return original.parent / "restored" / original.name


def sizes(entries: list[Entry]) -> None:
    rows, ratios = [], {}
    for entry, path in unpacked(entries):
        data = gc.compress(path, exact=True).data
        gc.decompress(data, restored_path(path))
        assert contents(restored_path(path)) == contents(path)
        figures = [int(entry["bytes"]), int(entry["xz"]), int(entry["zpaq"]), len(data)]
        to_xz, to_zpaq = len(data) / figures[1], len(data) / figures[2]
        ratios.setdefault(entry["set"], []).append((to_xz, to_zpaq))
        cells = [*(f"{figure:,}" for figure in figures), f"{to_zpaq:.2f}"]
        rows.append([path.name, entry["set"], *cells])
    peers = ["`xz -9e` (recorded)", "`zpaq -m5` (recorded)"]
    print_table("Bytes", ["File", "Set", "Original", *peers, "`--exact`", "/ zpaq"], rows)
    means = []
    for name, pairs in ratios.items():
        to_xz, to_zpaq = zip(*pairs, strict=True)
        figures = geometric_mean(to_xz), geometric_mean(to_zpaq), max(to_zpaq)
        means.append([name, str(len(pairs)), *(f"{figure:.2f}" for figure in figures)])
    print_table("Geometric means", ["Set", "Files", "/ xz", "/ zpaq", "Worst / zpaq"], means)


def seconds(*command: object) -> float:
    start = time.perf_counter()
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
    return time.perf_counter() - start


def graphcode_seconds(path: Path) -> list[float]:
    command, packed = (sys.executable, "-m", "graphcode_core"), path.parent / "packed.gcz"
    figures = [
        seconds(*command, "compress", path, "--exact", "-o", packed),
        seconds(*command, "decompress", packed, "-o", restored_path(path)),
    ]
    assert contents(restored_path(path)) == contents(path)
    return figures


def times(entries: list[Entry]) -> None:
    for _, path in unpacked([min(entries, key=lambda entry: int(entry["bytes"]))]):
        graphcode_seconds(path)  # compiles, if that is still to do
    rows = []
    for _, path in unpacked([entry for entry in entries if int(entry["bytes"]) > MEGABYTE]):
        ours = graphcode_seconds(path)
        zpaq = seconds("zpaq", "add", path.parent / "packed.zpaq", path, "-m5")
        xz = seconds("xz", "-9e", "--stdout", *(path / name for name in contents(path)))
        figures = [*ours, zpaq, xz, ours[0] / zpaq, ours[1] / zpaq]
        rows.append([path.name, *(f"{figure:.2f}" for figure in figures)])
    heading = [
        "File",
        "Encode",
        "Decode",
        "`zpaq -m5`",
        "`xz -9e`",
        "Encode / zpaq",
        "Decode / zpaq",
    ]
    print_table("Seconds", heading, rows)


def sorted_lists(entries: list[Entry]) -> None:
    rows = []
    for _, path in unpacked([each for each in entries if each["file"].startswith(SORTED)]):
        kept, exact = (
            len(gc.compress(path, **how).data) for how in ({"keep": "all"}, {"exact": True})
        )
        comments = [line for line in path.read_bytes().splitlines(True) if line[:1] in b"#%*"]
        figures = kept, exact, exact - kept, sum(map(len, comments))
        rows.append([path.name, *(f"{figure:,}" for figure in figures)])
    heading = ["File", "`--keep all`", "`--exact`", "Difference", "Its header"]
    print_table("Sorted lists, in bytes", heading, rows)


def main() -> None:
    parts = {"sizes": sizes, "times": times, "sorted": sorted_lists}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("part", nargs="?", choices=parts, default="sizes")
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--file", action="append", default=[], help="the start of a file's name")
    options = parser.parse_args()
    logging.getLogger("graphcode").setLevel(logging.ERROR)
    with Path(os.environ["GRAPHCODE_DATA"], "rich", "MANIFEST.tsv").open() as manifest:
        entries = [
            entry
            for entry in csv.DictReader(manifest, delimiter="\t")
            if entry["file"].startswith(tuple(options.file or [""]))
            and (int(entry["bytes"]) < QUICK or not options.quick)
        ]
    parts[options.part](entries)


if __name__ == "__main__":
    main()
