"""Archives, encodings and the choice of a format."""

import bz2
import gzip
import io
import lzma
import subprocess
import sys
import tarfile
import zipfile

import pytest
import zstandard

from formats.named import edge_set, named_edges
from graphcode_core import Graph, GraphcodeError, read, register, registry, write
from graphcode_core.files import packing
from graphcode_core.files.source import open_unpacked, read_bytes, read_content
from graphcode_core.files.text import decode_text
from graphcode_core.limits import LIMITS
from graphcode_core.protocols.formats import Format, build_graph

SIF = b"a pp b\nb pp c\n"  # known only by its file's name


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def tarred(files):
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w:bz2") as archive:
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return content.getvalue()


PACKED = {
    "a.sif.gz": gzip.compress(SIF),
    "a.SIF.bz2": bz2.compress(SIF),
    "a.sif.zst": zstandard.compress(SIF),
    "a.sif": lzma.compress(SIF),
    "a.zip": zipped({"x/a.sif.gz": gzip.compress(SIF), "readme.html": "hi", "__MACOSX/._a": "?"}),
    "a.tar.bz2": tarred({"./x/a.sif": SIF, "./x/about.txt": b"Two edges."}),
}


@pytest.mark.parametrize("name", PACKED)
def test_packed_files_are_read_and_every_truncation_is_refused(load, name):
    assert named_edges(load(PACKED[name], name)) == edge_set(["ab", "bc"])
    for size in range(10, len(PACKED[name])):
        with pytest.raises(GraphcodeError, match="cut short"):
            load(PACKED[name][:size], name, format="sif")


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: zipped({"a": data})])
def test_the_unpacked_size_is_limited(load, monkeypatch, pack):
    monkeypatch.setitem(LIMITS, "unpacked bytes", 1000)
    with pytest.raises(GraphcodeError, match="limit is 1,000"):
        load(pack(b"1 2\n" * 1000))


@pytest.mark.parametrize("compressor", [gzip, bz2, lzma, zstandard])
def test_a_file_that_swells_beyond_belief_is_still_read_whole(tmp_path, monkeypatch, compressor):
    monkeypatch.setattr(packing, "_BLOCK", 1000)
    content = b"1 2\n" * 500_000 + b"3 4\n"
    (tmp_path / "a").write_bytes(compressor.compress(content))
    assert read_bytes(tmp_path / "a") == content


@pytest.mark.parametrize("name", [name for name in PACKED if ".tar" not in name])
def test_a_packed_file_can_be_streamed(name):
    def streamed(data):
        with open_unpacked(io.BufferedReader(io.BytesIO(data)), name) as (inner, stream):
            return inner.lower(), stream.read()

    assert streamed(PACKED[name]) == ("a.sif", SIF)
    with pytest.raises(GraphcodeError, match="cut short"):
        streamed(PACKED[name][:-9])


def test_content_is_peeled_but_archives_and_damage_are_left(tmp_path):
    archive, cut = zipped({"a": SIF}), gzip.compress(SIF)[:-3]
    (tmp_path / "a.zip.gz").write_bytes(gzip.compress(archive))
    (tmp_path / "b.gz").write_bytes(cut)
    assert read_content(tmp_path / "a.zip.gz") == ("a.zip", archive, True)
    assert read_content(tmp_path / "b.gz") == ("b.gz", cut, False)


def test_zstandard_is_written_and_read_frame_after_frame(tmp_path):
    write(Graph(3, [(0, 1), (1, 2)]), tmp_path / "a.txt.zst")
    packed = (tmp_path / "a.txt.zst").read_bytes()
    assert zstandard.decompress(packed, 100) == b"0 1\n1 2\n"
    (tmp_path / "b").write_bytes(packed + zstandard.compress(b"2 3\n") + packed)
    assert read_bytes(tmp_path / "b") == b"0 1\n1 2\n2 3\n0 1\n1 2\n"


def test_an_archive_of_two_graphs_is_refused(load):
    with pytest.raises(GraphcodeError, match=r"a\.sif, b\.sif"):
        load(zipped({"a.sif": SIF, "b.sif": SIF}), "both.zip")


def test_a_workbook_is_left_packed(tmp_path):
    workbook = zipped({"[Content_Types].xml": "<Types/>"})
    (tmp_path / "a.xlsx").write_bytes(workbook)
    assert read_bytes(tmp_path / "a.xlsx") == workbook


@pytest.mark.parametrize(("name", "message"), [("none.txt", "no file"), (".", "is a folder")])
def test_what_is_no_file_is_named(tmp_path, name, message):
    with pytest.raises(GraphcodeError, match=message):
        read(tmp_path / name)


def test_standard_input_is_unpacked_and_recognised(monkeypatch):
    packed = gzip.compress(b"p edge 3 1\ne 1 2\n")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(packed)))
    assert read("-").vertices == 3


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "utf-32-le"])
def test_unicode_needs_no_notice(notices, encoding, line_end):
    text = "Zoë,名前\nb,c\n"
    assert (decode_text(text.replace("\n", line_end).encode(encoding)), notices) == (text, [])


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1252", "a,b\nZoë,Müller\n"),
        ("cp1251", "a,b\nМосква,Новосибирск\nЕкатеринбург,Казань\nНижний Новгород,Самара\n"),
        ("cp932", "a,b\n東京都,おおさか\nさいたま市,よこはま市\nながの県,ひろしま県\n"),
    ],
)
def test_a_code_page_is_guessed_with_a_notice(notices, encoding, text):
    assert decode_text(text.encode(encoding)) == text
    assert f"Line 2 is not UTF-8, so the file was read as {encoding}" in notices[0]


def test_a_stray_byte_does_not_spoil_utf8(notices):
    assert decode_text("Zoë,Łódź\n".encode() + b"Ren\xe9e,a\n") == "Zoë,Łódź\nRenée,a\n"
    assert "Line 2" in notices[0]


def test_a_given_or_declared_encoding_is_obeyed(load, notices):
    assert load("Łódź a\n".encode("cp1250"), encoding="cp1250").vertex_names() == ["a", "Łódź"]
    xml = '<?xml version="1.0" encoding="latin2"?><gexf><graph><node id="Ł"/></graph></gexf>'
    assert load(xml.encode("iso-8859-2")).vertex_names() == ["Ł"]
    assert not notices


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"a\n\xff", "utf-8", "Line 2"),
        (b"a b\0\nc d\n", None, "binary"),
        (b"a", "nonsense", "no text encoding"),
        (bytes(range(256)), None, "binary"),
    ],
)
def test_text_that_cannot_be_decoded_is_refused(data, encoding, message):
    with pytest.raises(GraphcodeError, match=message):
        decode_text(data, encoding)


def test_a_registered_format_is_chosen_by_its_extension(load, tmp_path):
    class Arrows(Format):
        name = "arrows"
        extensions = (".arrows",)

        def read(self, source):
            return build_graph(source.text.replace(">", " ").split())

    register(Arrows())
    assert named_edges(load("a>b b>c", "a.arrows")) == edge_set(["ab", "bc"])
    with pytest.raises(GraphcodeError, match="cannot write"):
        write(Graph(1), tmp_path / "b.arrows", format="arrows")


@pytest.mark.parametrize("extension", [".json", ".arrowed"])
def test_an_added_format_goes_before_a_built_in_one_that_fits_too(load, monkeypatch, extension):
    class Pairs(Format):
        name = "pairs"
        extensions = (extension,)

        def read(self, source):
            return Graph(7)

    monkeypatch.setitem(registry._registered, ("format", "pairs"), Pairs())
    assert load('{"links": []}', f"a{extension}").vertices == 7


def test_plain_files_are_read_with_numpy_alone(tmp_path):
    (tmp_path / "a.txt").write_text("1 2\n2 3\n")
    (tmp_path / "a.mtx").write_text("3 3 1\n1 2\n")
    script = (
        "import sys, graphcode_core as g; g.read('a.txt'); g.read('a.mtx'); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    heavy = {"numba", "pandas", "scipy", "igraph", "networkx", "charset_normalizer", "pydantic"}
    heavy |= {"html", "pyexpat", "graphcode_formats.dot.parser", "graphcode_formats.pajek.reading"}
    assert heavy & set(loaded.split()) == set()
