"""Size and speed of `--keep all` on real files, beside xz, zstd, zpaq and Parquet.

    GRAPHCODE_DATA=FOLDER python benchmarks/keeping.py [--set NAME]... [--peers all|timed|none]
    python benchmarks/keeping.py --scaling [RECORDS]...

Every file is decoded and compared with its source. Times are of one warm call from file to file,
so they include reading and writing the text; the peers get the unpacked file. Collections are
kept without names. Columns marked "recorded" come from the data's manifest and are not run here.
"""

import argparse
import csv
import logging
import lzma
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from timing import GENERAL, in_child, peak_memory, print_table, timed

import graphcode_core as gc
from graphcode_sections.columns import Attributes

OURS, XZ, ZPAQ, PARQUET = "graphcode", "xz -9", "zpaq -m5", "Parquet"
RECORDED = {
    "xz -9e (recorded)": "xz",
    "zpaq (recorded)": "zpaq",
    "best sorted (recorded)": "best_sorted",
    "Zuckerli (recorded)": "zuckerli",
}
SHUFFLE = "shuffle coding (recorded)"
# For each set, the peer in size and the peer in time.
SETS = {
    "directed": ("Zuckerli (recorded)", XZ),
    "table": ("best sorted (recorded)", ZPAQ),
    "markup": ("zpaq (recorded)", ZPAQ),
    "collection": (SHUFFLE, XZ),
}


class Case(NamedTuple):
    """`seconds` has each tool's time to encode, and `decode` is graphcode's."""

    name: str
    set: str
    records: int
    sizes: dict[str, int]
    seconds: dict[str, float]
    decode: float

    def ratios(self) -> tuple[float, float, float] | None:
        """Size, encoding and decoding over the peers of the set."""
        in_size, in_time = SETS[self.set]
        if in_size not in self.sizes:
            return None
        peer = self.seconds.get(in_time, np.nan)
        return self.sizes[OURS] / self.sizes[in_size], self.seconds[OURS] / peer, self.decode / peer


def run_zpaq(path: Path) -> int:
    archive = path.with_name("archive.zpaq")
    command = ["zpaq", "add", archive.name, path.name, "-m5", "-t1"]
    subprocess.run(command, cwd=path.parent, capture_output=True, check=True)
    return archive.stat().st_size


def run_parquet(graph: gc.Graph) -> int:
    """The edge table, sorted by its ends."""
    return len(graph.sorted().to_pandas().to_parquet(compression="zstd", compression_level=19))


def peers(path: Path, name: str, graphs: list[gc.Graph]) -> dict[str, Callable[[], int]]:
    content = path.read_bytes()
    found = {tool: lambda tool=tool: len(GENERAL[tool][0](content)) for tool in (XZ, "zstd -19")}
    if shutil.which("zpaq"):
        found[ZPAQ] = partial(run_zpaq, path)
    if name in ("directed", "table"):
        found[PARQUET] = partial(run_parquet, graphs[0])
    return found


def check(graphs: list[gc.Graph], packed: gc.Compressed, back: gc.Graph | list[gc.Graph]) -> None:
    orders, decoded = (packed.order, back) if isinstance(back, list) else ([packed.order], [back])
    for graph, order, other in zip(graphs, orders, decoded, strict=True):
        assert graph.renumbered(order).same_as(other)


def measure_case(source: Path, entry: dict[str, str], which: str) -> Case:
    is_collection = entry["set"] == "collection"
    keep = "directions,repeats,weights,attributes" if is_collection else "all"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, source.stem)
        path.write_bytes(lzma.decompress(source.read_bytes()))
        packed, encode = timed(partial(gc.compress, keep=keep), path)
        target = {
            "output": Path(folder, "back.graphml" if entry["set"] == "markup" else "back.csv")
        }
        back, decode = timed(partial(gc.decompress, **{} if is_collection else target), packed.data)
        loaded = gc.read(path, keep=keep)
        graphs = [graph.keeping(keep) for graph in (loaded if is_collection else [loaded])]
        check(graphs, packed, back)
        sizes, seconds = {OURS: len(packed.data)}, {OURS: encode}
        for tool, run in peers(path, entry["set"], graphs).items():
            if which == "all" or (which == "timed" and tool == SETS[entry["set"]][1]):
                sizes[tool], seconds[tool] = timed(lambda run: run(), run)
    sizes |= {title: int(entry[key]) for title, key in RECORDED.items() if entry[key]}
    # The figure for shuffle coding leaves out attributes, so it is no peer where there are some.
    if entry["shuffle_bits_per_edge"] and "node_attributes" not in entry["columns"]:
        sizes[SHUFFLE] = round(float(entry["shuffle_bits_per_edge"]) * packed.edges / 8)
    records = sum(len(graph.records) for graph in graphs)
    return Case(source.name.partition(".")[0], entry["set"], records, sizes, seconds, decode)


def print_cases(cases: list[Case]) -> None:
    tools = list(dict.fromkeys(tool for case in cases for tool in case.sizes))
    rows = [
        [case.name, f"{case.records:,}"]
        + [f"{case.sizes[tool]:,}" if tool in case.sizes else "" for tool in tools]
        for case in cases
    ]
    print_table("Bytes", ["File", "Records", *tools], rows)
    tools = list(dict.fromkeys(tool for case in cases for tool in case.seconds))
    rows = [
        [case.name, f"{case.decode:.2f}"]
        + [f"{case.seconds[tool]:.2f}" if tool in case.seconds else "" for tool in tools]
        for case in cases
    ]
    print_table("Seconds to encode, and for graphcode to decode", ["File", "Decode", *tools], rows)
    rows = []
    for name in dict.fromkeys(case.set for case in cases):
        ratios = np.array([each for case in cases if case.set == name and (each := case.ratios())])
        cells = [f"{np.exp(np.log(each).mean()):.3f} ({each.max():.2f})" for each in ratios.T]
        rows += [[name, SETS[name][0], cells[0], SETS[name][1], *cells[1:]]] if cells else []
    heading = ["Set", "Peer in size", "Size", "Peer in time", "Encode", "Decode"]
    print_table("Over the peer: geometric mean (worst file)", heading, rows)


def plot(cases: list[Case], path: Path) -> None:
    figure = Figure(figsize=(12, 2 + 0.3 * len(cases)), layout="constrained")
    sizes, times = figure.subplots(1, 2, sharey=True)
    tools = list(dict.fromkeys(tool for case in cases for tool in case.sizes))
    for index, tool in enumerate(tools):
        style = {"color": "black" if tool == OURS else f"C{index}", "label": tool, "ls": ""}
        style["marker"] = "x" if "recorded" in tool else "o"
        bits = [8 * case.sizes.get(tool, np.nan) / case.records for case in cases]
        sizes.plot(bits, range(len(cases)), **style)
        micros = [1e6 * case.seconds.get(tool, np.nan) / case.records for case in cases]
        times.plot(micros, range(len(cases)), **style)
    for axes, title in (sizes, "Bits per record"), (times, "Encoding, µs per record"):
        axes.set(xscale="log", title=title)
        axes.grid(alpha=0.3)
    sizes.set_yticks(range(len(cases)), [case.name for case in cases])
    sizes.invert_yaxis()
    figure.legend(*sizes.get_legend_handles_labels(), loc="outside lower center", ncols=5)
    figure.savefig(path)


def ratings(records: int) -> gc.Graph:
    """Directed ratings in communities, in which a vertex has 20 records and a typical rating."""
    random, vertices = np.random.default_rng(0), max(records // 10, 1)
    sources = random.integers(vertices, size=records)
    targets = (sources + random.geometric(0.02, records)) % vertices
    stars = np.clip(
        random.integers(1, 6, vertices)[targets] + random.integers(-1, 2, records), 1, 5
    )
    pairs = np.column_stack([sources, targets])
    return gc.Graph(vertices, pairs, directed=True, repeats=True, edge_columns={"weight": stars})


def measure_scaling(records: int) -> list[str]:
    before, graph = peak_memory(), ratings(records)
    packed, encode = timed(partial(gc.compress, keep="all"), graph)
    back, decode = timed(gc.decompress, packed.data)
    added = peak_memory() - before
    check([graph], packed, back)
    figures = 8 * len(packed.data), 1e6 * encode, 1e6 * decode, added
    return [f"{records:,}", *(f"{figure / records:.1f}" for figure in figures)]


def warm_up() -> None:
    logging.getLogger("graphcode").setLevel(logging.ERROR)
    graph = ratings(300).replace(names=[f"{vertex:x}" for vertex in range(30)])
    Attributes().warm_up()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.csv")
        gc.decompress(gc.compress(graph, keep="all").data, path)
        gc.compress(path, keep="all")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--set", action="append", choices=SETS, help="by default all")
    parser.add_argument("--file", action="append", help="only this file of the sets")
    parser.add_argument(
        "--peers",
        choices=["all", "timed", "none"],
        default="all",
        help="timed: only a set's peer in time",
    )
    parser.add_argument("--scaling", nargs="*", type=int, help="by default 10^5, 10^6 and 10^7")
    images = Path(__file__).parents[1] / "docs" / "images"
    parser.add_argument("--plot", type=Path, default=images / "keeping.png")
    options = parser.parse_args()
    if options.scaling is None and "GRAPHCODE_DATA" not in os.environ:
        parser.error("set GRAPHCODE_DATA to the folder that holds rich/MANIFEST.tsv")
    warm_up()
    if options.scaling is not None:
        rows = [
            in_child(measure_scaling, size) for size in options.scaling or [10**5, 10**6, 10**7]
        ]
        heading = ["Records", "Bits", "Encode, µs", "Decode, µs", "Added peak bytes"]
        return print_table("Per record, on generated ratings", heading, rows)
    folder, cases = Path(os.environ["GRAPHCODE_DATA"]) / "rich", []
    with (folder / "MANIFEST.tsv").open() as manifest:
        for entry in csv.DictReader(manifest, delimiter="\t"):
            name = entry["file"].partition(".")[0]
            if entry["set"] in (options.set or SETS) and name in (options.file or [name]):
                print(name, file=sys.stderr)
                cases.append(measure_case(folder / entry["file"], entry, options.peers))
    if not cases:
        parser.error("no file of the manifest matches --set and --file")
    print_cases(cases)
    return plot(cases, options.plot)


if __name__ == "__main__":
    main()
