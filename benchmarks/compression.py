"""Bits per edge, speed and memory of every coder, beside gzip, zstd and xz.

    GRAPHCODE_DATA=FOLDER python benchmarks/compression.py [--set NAME]... [--coder NAME]...

Sizes are of whole files without self-loops. The general compressors get the sorted edge list,
so they also keep the vertex numbers. Times are of one warm call. Columns marked "recorded" come
from the data's manifest and are not run here.
"""

import argparse
import csv
import os
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from matplotlib.figure import Figure
from timing import GENERAL, Run, in_child, print_table, run, warm_up

import graphcode_core as gc

MODELS = ["iid", "triangle", "common-neighbours", "four-motif"]
CODERS = ["mix", *MODELS, *(f"degree+{model}" for model in MODELS), *GENERAL]
SETS = ["paper", "szip", "other", "large"]
RECORDED = {
    "paper's best (recorded)": "paper_best_bits",
    "shuffle coding (recorded)": "shuffle_coding_bits",
}
XZ = "xz -9"
# A coder whose work grows with the paths of two or three edges is left out where they abound.
MOST_PATHS = {"triangle": 2e9, "common-neighbours": 2e9, "four-motif": 1e7}


class Case(NamedTuple):
    name: str
    set: str
    edges: int
    runs: dict[str, Run]
    bits: dict[str, int]  # of the runs, and the recorded figures


def measure_case(folder: Path, entry: dict[str, str], coders: list[str]) -> Case:
    name = entry["file"].partition(".")[0]
    print(name, file=sys.stderr)
    graph = in_child(gc.read, folder / entry["file"])
    paths = (graph.degrees() ** 2).sum() / 2
    affordable = [each for each in coders if paths <= MOST_PATHS.get(each.split("+")[-1], paths)]
    runs = {coder: in_child(run, graph, coder) for coder in affordable}
    bits = {coder: result.bits for coder, result in runs.items()}
    bits |= {title: int(entry[key]) for title, key in RECORDED.items() if entry[key]}
    return Case(name, entry["set"], len(graph.edges), runs, bits)


def print_sizes(cases: list[Case], columns: list[str]) -> None:
    rows = [
        [case.name, f"{case.edges:,}"]
        + [f"{case.bits[key] / case.edges:.2f}" if key in case.bits else "" for key in columns]
        for case in cases
    ]
    print_table("Bits per edge", ["Graph", "Edges", *columns], rows)


def print_runs(
    title: str, cases: list[Case], coders: list[str], cell: Callable[[Case, Run], str]
) -> None:
    rows = [
        [case.name, *(cell(case, case.runs[key]) if key in case.runs else "" for key in coders)]
        for case in cases
    ]
    print_table(title, ["Graph", *coders], rows)


def print_summary(cases: list[Case]) -> None:
    rivals, rows = [*RECORDED, XZ], []
    for name in dict.fromkeys(case.set for case in cases):
        chosen = [case for case in cases if case.set == name]
        sizes = [
            [case.bits["mix"] / case.bits[rival] for case in chosen if rival in case.bits]
            for rival in rivals
        ]
        encode = [case.runs["mix"].encode / case.runs[XZ].encode for case in chosen]
        decode = [case.runs["mix"].decode / case.runs[XZ].encode for case in chosen]
        means = [f"{geometric_mean(each):.3f}" if each else "" for each in [*sizes, encode, decode]]
        rows.append([name, *means, f"{max(encode + decode):.2f}"])
    times = ["Encode time / xz's", "Decode time / xz's encode", "Worst time"]
    heading = ["Set", *(f"Size / {rival}" for rival in rivals), *times]
    print_table("`mix` against its rivals, geometric means", heading, rows)


def microseconds(case: Case, result: Run) -> str:
    return f"{1e6 * result.encode / case.edges:.2f} / {1e6 * result.decode / case.edges:.2f}"


def times_as_fast(case: Case, result: Run) -> str:
    xz = case.runs[XZ].encode
    return f"{xz / result.encode:.1f} / {xz / result.decode:.1f}"


def plot(cases: list[Case], columns: list[str], path: Path) -> None:
    panels: dict[str, Callable[[Case, str], float]] = {
        "Bits per edge": lambda case, key: case.bits[key] / case.edges,
        "Encoding, µs per edge": lambda case, key: 1e6 * case.runs[key].encode / case.edges,
        "Decoding, µs per edge": lambda case, key: 1e6 * case.runs[key].decode / case.edges,
        "Added memory, MB": lambda case, key: max(case.runs[key].added / 1e6, 0.1),
    }
    figure = Figure(figsize=(14, 2 + 0.3 * len(cases)), layout="constrained")
    all_axes = figure.subplots(1, len(panels), sharey=True)
    for axes, (title, value) in zip(all_axes, panels.items(), strict=True):
        for index, key in enumerate(columns):
            rows = [row for row, case in enumerate(cases) if key in case.bits]
            if key not in RECORDED or axes is all_axes[0]:
                marker = "x" if key in RECORDED else "s" if key in GENERAL else "o"
                colour, size = ("black", 7) if key == "mix" else (f"C{index}", 4)
                values = [value(cases[row], key) for row in rows]
                axes.plot(values, rows, marker, color=colour, markersize=size, label=key)
        axes.set(xscale="log", title=title)
        axes.grid(alpha=0.3)
    all_axes[0].set_yticks(range(len(cases)), [case.name for case in cases])
    all_axes[0].invert_yaxis()
    figure.legend(*all_axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--set", action="append", choices=SETS, help="by default all")
    parser.add_argument("--graph", action="append", help="only this graph of the sets")
    parser.add_argument("--coder", action="append", help="by default all; mix and xz always run")
    images = Path(__file__).parents[1] / "docs" / "images"
    parser.add_argument("--plot", type=Path, default=images / "compression.png")
    options = parser.parse_args()
    if "GRAPHCODE_DATA" not in os.environ:
        parser.error("set GRAPHCODE_DATA to the folder that holds graphs/MANIFEST.tsv")
    folder = Path(os.environ["GRAPHCODE_DATA"]) / "graphs"
    with (folder / "MANIFEST.tsv").open() as manifest:
        entries = [
            entry
            for entry in csv.DictReader(manifest, delimiter="\t")
            if entry["set"] in (options.set or SETS)
            and (not options.graph or entry["file"].partition(".")[0] in options.graph)
        ]
    if not entries:
        parser.error("no graph of the manifest matches --set and --graph")
    coders = list(dict.fromkeys(["mix", *(options.coder or CODERS), XZ]))
    warm_up(coders)
    cases = [measure_case(folder, entry, coders) for entry in entries]
    print_summary(cases)
    print_sizes(cases, [*coders, *RECORDED])
    print_runs("Microseconds per edge, encode / decode", cases, coders, microseconds)
    print_runs("Times as fast as xz compresses, encode / decode", cases, coders, times_as_fast)
    print_runs("Added peak memory, MB", cases, coders, lambda _, each: f"{each.added / 1e6:.0f}")
    plot(cases, [*coders, *RECORDED], options.plot)


if __name__ == "__main__":
    main()
