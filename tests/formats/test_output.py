"""Where output goes, and who may read it."""

import os
import stat

import pytest

from graphcode_core import GraphcodeError
from graphcode_core.files.output import atomic_write, inheriting, is_standard_output, write_bytes

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and /dev/fd")


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def test_a_private_input_gives_a_private_draft_and_output(tmp_path):
    private, public, output = tmp_path / "private", tmp_path / "public", tmp_path / "out" / "a"
    private.touch(0o640)
    public.touch(0o644)
    os.utime(private, (5, 2000))
    os.utime(public, (5, 1000))
    with inheriting([public, private], "-", None, time=True), atomic_write(output, False):
        [draft] = output.parent.iterdir()
        assert mode(draft) == 0o600
    assert (mode(output), output.stat().st_mtime) == (mode(private), 2000)
    write_bytes(tmp_path / "unrelated", b"", False)
    assert mode(tmp_path / "unrelated") & 0o644 == mode(public)


@pytest.mark.parametrize(("given", "replaced"), [(0o600, 0o644), (0o644, 0o600)])
def test_overwriting_opens_neither_the_input_nor_the_old_file(tmp_path, given, replaced):
    (tmp_path / "in").touch(given)
    (tmp_path / "out").touch(replaced)
    with inheriting(tmp_path / "in"):
        write_bytes(tmp_path / "out", b"new", True)
    assert mode(tmp_path / "out") == 0o600


def test_standard_output_is_known_by_every_name(tmp_path, capsysbinary):
    (tmp_path / "link").symlink_to("/dev/stdout")
    for name in ["-", "/dev/stdout", "/dev/fd/1", tmp_path / "link"]:
        assert is_standard_output(name)
        write_bytes(name, b"x", False)
    assert capsysbinary.readouterr().out == b"xxxx"
    assert not is_standard_output("/dev/stderr")


def test_a_file_opened_for_appending_is_appended_to(tmp_path):
    (tmp_path / "log").write_bytes(b"old ")
    with (tmp_path / "log").open("ab") as stream:
        write_bytes(f"/dev/fd/{stream.fileno()}", b"new", False)
    assert (tmp_path / "log").read_bytes() == b"old new"


def test_a_loop_of_links_is_named(tmp_path):
    (tmp_path / "loop").symlink_to("loop")
    for path in tmp_path / "loop", tmp_path / "loop" / "a":
        with pytest.raises(GraphcodeError, match=r"Cannot write.*symbolic links"):
            write_bytes(path, b"", True)
