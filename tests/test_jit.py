"""The kernel cache: it follows every change, and no fault in it does more than cost a compile."""

import errno
import importlib
import os
import re
import subprocess
import sys
import threading
from pathlib import Path
from typing import Annotated

import numba
import numpy as np
import pytest

from graphcode_core.jit import Record, building, interpreted, kernel, store

IMPORTS = """
import enum, math, typing
import numba, numpy as np
from numba.extending import overload, register_jitable
from graphcode_core.protocols import compiled, kernel
"""
HELPER = "{}\ndef step(number):\n    return number + <1|2>"
STUB = "def step(number): ...\n@overload(step)\ndef _(number):\n    return lambda number: <1|2>"
PAIR = "Pair = typing.NamedTuple('Pair', [(name, int) for name in <'ab'|'ba'>])"

# What a module holds before and after an edit, and what a kernel in another file makes of it.
EDITS = {
    "constant": ("STEP = <1|2>", "far.STEP"),
    "compiled helper": (HELPER.format("@compiled"), "far.step(0)"),
    "njit helper": (HELPER.format("@numba.njit"), "far.step(0)"),
    "jitable helper": (HELPER.format("@register_jitable"), "far.step(0)"),
    "overload": (STUB, "far.step(0)"),
    "declared signature": (
        "@numba.njit(<'u1(i8)'|'i8(i8)'>)\ndef step(n): return n",
        "1 + far.step(256) // 256",
    ),
    "parameter names": ("@compiled\ndef step(<a, b|b, a>): return <a|b>", "far.step(a=1, b=2)"),
    "default": ("@compiled\ndef step(number=<1|2>): return number", "far.step()"),
    "enum": ("class Kind(enum.IntEnum):\n    A = <1|2>", "far.Kind.A + 0"),
    "enum member": ("STEP = enum.IntEnum('Kind', {'A': <1|2>}).A", "far.STEP.value"),
    "library function": ("step = <math.floor|math.ceil>", "far.step(1.5)"),
    "array shape": ("TABLE = np.zeros(<(1, 2)|(2, 1)>)", "len(far.TABLE)"),
    "tuple nesting": ("TABLE = <((0,), (0, 0))|((0, 0), (0,))>", "len(far.TABLE[0])"),
    "fields of a constant": (PAIR + "\nPAIR = Pair(1, 2)", "far.PAIR.a"),
    "fields of an argument": (PAIR + "\nARGUMENT = Pair(1, 2)", "argument.a"),
}


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """An empty cache, in which the user's own folders play no part."""
    monkeypatch.setattr(store, "_folders", lambda: [tmp_path / "cache"])
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture(params=["known Numba", "later Numba"])
def any_numba(request, monkeypatch):
    if request.param == "later Numba":
        monkeypatch.setattr(building, "NEWEST_KNOWN_NUMBA", (0, 0))


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Imports two modules anew, and gives the kernel's result and whether it was compiled."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def run(far="STEP = 1", expression="far.STEP"):
        (tmp_path / "far.py").write_text(f"{IMPORTS}ARGUMENT = 0\n{far}")
        near = f"{IMPORTS}import far\n@kernel\ndef run(argument):\n    return {expression}"
        if not (tmp_path / "near.py").exists():  # an old Numba goes by the time of this file
            (tmp_path / "near.py").write_text(near)
        importlib.invalidate_caches()
        monkeypatch.setattr(building, "announced", threading.Event())
        try:
            module = importlib.import_module("near")
            building.announced.clear()
            return module.run(module.far.ARGUMENT), building.announced.is_set()
        finally:
            del sys.modules["far"], sys.modules["near"]

    return run


def files(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_in_another_file_is_compiled_anew(run, edit):
    source, expression = EDITS[edit]
    before, after = (re.sub(r"<(.*?)\|(.*?)>", side, source) for side in (r"\1", r"\2"))
    outcomes = [run(far, expression) for far in (before, after, before)]
    assert outcomes == [(1, True), (2, True), (1, False)]


def test_a_helper_compiled_with_an_old_global_is_not_stored_under_the_new(run):
    far = "STEP = {}\n@compiled\ndef step(): return STEP\n"
    rebinding = "kernel(lambda: step())()\nSTEP = 2"
    assert run(far.format(1) + rebinding, "far.step()") == (1, True)
    assert run(far.format(2), "far.step()") == (2, True)


@pytest.mark.parametrize("kept", [0, 0.1, 0.9])
def test_a_file_cut_short_is_a_miss_and_is_replaced(run, cache, any_numba, kept):
    assert run() == (1, True)
    for path in files(cache):
        os.truncate(path, int(kept * path.stat().st_size))
        assert [run(), run()] == [(1, True), (1, False)]


def test_changed_or_swapped_files_are_misses(run, cache):
    run("STEP = 1"), run("STEP = 2")
    one, other = files(cache)
    content = bytearray(one.read_bytes())
    other.write_bytes(content)
    content[len(content) // 2] ^= 1
    one.write_bytes(content)
    assert [run("STEP = 1"), run("STEP = 2")] == [(1, True), (2, True)]


def test_another_numba_has_files_of_its_own(run, any_numba, monkeypatch):
    run()
    with monkeypatch.context() as upgrade:
        upgrade.setattr("numba.__version__", "0.0.1")
        assert run() == (1, True)
    assert run() == (1, False)


def test_a_full_disk_costs_only_the_cache(run, cache, any_numba, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    assert [run(), run()] == [(1, True), (1, True)]
    assert not files(cache)


def test_a_read_only_cache_is_used_and_the_next_folder_takes_the_rest(run, cache, monkeypatch):
    run("STEP = 1")
    spare, access = cache.with_name("spare"), os.access
    monkeypatch.setattr(store, "_folders", lambda: [cache, spare])
    # Root ignores permissions.
    monkeypatch.setattr(os, "access", lambda path, mode: path != cache and access(path, mode))
    assert [run(f"STEP = {step}") for step in (1, 2, 2)] == [(1, False), (2, True), (2, False)]
    assert len(files(cache)) == len(files(spare)) == 1


def test_without_any_folder_kernels_run_and_the_user_is_told(run, cache, caplog):
    cache.touch()
    assert run() == (1, True)
    assert "Set NUMBA_CACHE_DIR" in caplog.text


def test_the_files_least_recently_used_make_room(cache, monkeypatch):
    monkeypatch.setattr(store, "MOST_BYTES", 3500)
    for age, name in enumerate("abc"):
        store.save(name, bytes(1000))
        os.utime(cache / f"{name}.kernel", (age, age))
    store.load("a")
    store.save("d", bytes(1000))
    assert sorted(path.stem for path in files(cache)) == ["a", "c", "d"]


def test_first_runs_at_once_leave_a_whole_cache(tmp_path):
    script = "from graphcode_core.protocols import kernel\ntwice = kernel(lambda x: x + x)\n"

    def start(values):
        command = [sys.executable, "-c", f"{script}print(sum(map(twice, {values})))"]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(command, env=environment, **pipes)

    racers = [start([True, 0.25]), start([0.25, True])]
    assert [racer.communicate()[0] for racer in racers] == ["2.5\n"] * 2
    assert start([True, 0.25]).communicate() == ("2.5\n", "")
    assert len(files(Path(tmp_path, "graphcode"))) == 2


def test_a_field_that_numpy_would_hide_is_refused():
    with pytest.raises(TypeError, match=r"Rename Box\.size"):
        type("Box", (Record,), {"__annotations__": {"size": int}})


def test_a_record_class_is_changed_in_place_by_kernels_and_python():
    class Inner(Record):
        small: Annotated[int, np.int8]
        row: Annotated[np.ndarray, np.float32, 3]

    class Outer(Record):
        count: int
        inner: Inner

    @kernel
    def advance(outer):
        outer.count += 1
        outer.inner.row[2] += 0.5

    outer = Outer(count=5)
    advance(outer)
    with interpreted():
        advance(outer)
    assert (outer.count, outer.inner.row.tolist(), Outer.dtype.itemsize) == (7, [0, 0, 1], 24)


ALONE = f"""{IMPORTS}
@compiled(view=True)
def rest(values): return values[1:]

@kernel(allocates=True)
def allocating(values): return (values + 1).sum()

@kernel
def viewing(values): return rest(values)[0] + 5
"""


@pytest.mark.parametrize("name", ["allocating", "viewing"])
def test_a_stored_kernel_loads_in_a_new_process_with_what_it_needs(name, tmp_path):
    (tmp_path / "alone.py").write_text(ALONE)
    program = f"import alone, numpy; print(alone.{name}(numpy.arange(3)))"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    for is_first in True, False:
        done = subprocess.run(
            [sys.executable, "-c", program], cwd=tmp_path, env=environment, capture_output=True
        )
        assert (done.stdout.strip(), b"Compiling" in done.stderr) == (b"6", is_first), done.stderr
