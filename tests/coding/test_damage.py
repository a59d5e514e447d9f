import zlib
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from graphcode_core import (
    DamagedFileError,
    Graph,
    GraphcodeError,
    PluginError,
    compress,
    decompress,
    info,
)
from graphcode_core.coding.container import Entry, unpack
from graphcode_core.graph.sources import as_list
from graphs import named, random_graphs

pytestmark = pytest.mark.bounds
GRAPHS = [
    Graph(30, [*random_graphs(30, 1)[3].edges, (4, 4)], names=[f"v{n}" for n in range(30)]),
    Graph(25, random_graphs(25, 2)[0].edges, names=range(0, 75, 3)),
]


def sealed(body):
    return body + zlib.crc32(body).to_bytes(4, "little")


def test_every_truncation_and_bit_flip_is_an_error():
    data = compress(GRAPHS[0], labels=True).data
    number = int.from_bytes(data)
    flipped = [(number ^ 1 << bit).to_bytes(len(data)) for bit in range(8 * len(data))]
    for damaged in [*(data[:end] for end in range(len(data))), *flipped, data + b"\0"]:
        for command in info, decompress:
            with pytest.raises(GraphcodeError, match=r"damaged|cut short"):
                command(damaged)


def mutations(data, random, count):
    """Files with a valid checksum and a payload or counts that are not what was written."""
    original = unpack(data)
    for _ in range(count):
        payloads = [original.payload, *(stream.payload for stream in original.sections)]
        target = random.integers(len(payloads))
        payload = bytearray(payloads[target])
        start = random.integers(len(payload))
        match random.integers(4):
            case 0:
                payload[start] ^= 1 << random.integers(8)
            case 1:
                payload[start:] = random.bytes(random.integers(300))
            case 2:
                payload[start:] = bytes([random.choice([0, 255])]) * random.integers(300)
            case _:
                payload = random.bytes(random.integers(300))
        counts = {"vertices": int(random.integers(60)), "edges": int(random.integers(200))}
        changed = counts if random.random() < 0.3 else {}
        payloads[target] = bytes(payload)
        streams = zip(original.sections, payloads[1:], strict=True)
        sections = tuple(stream._replace(payload=each) for stream, each in streams)
        yield replace(original, payload=payloads[0], sections=sections, **changed).pack()


@pytest.mark.parametrize("coder", ["iid", "degree+four-motif", "mix", "mix+triangle"])
def test_random_payloads_give_the_stored_graph_or_an_error(coder):
    random = np.random.default_rng(0)
    for source, labels in [
        (GRAPHS[0], False),
        (GRAPHS[0], True),
        (GRAPHS[1], True),
        (GRAPHS, True),
    ]:
        intact = compress(source, coder=coder, labels=labels).data
        for data in mutations(intact, random, 150):
            try:
                decoded = decompress(data)
            except GraphcodeError as error:
                cause = error.__cause__ or error  # a bad index would show as a plugin's failure
                assert isinstance(cause, DamagedFileError) or not isinstance(error, PluginError)
            else:
                assert list(map(named, as_list(decoded))) == list(
                    map(named, as_list(decompress(intact)))
                )


def test_random_headers_are_read_or_refused():
    random = np.random.default_rng(1)
    for _ in range(3000):
        start = b"GCZ" + bytes([random.choice([1, 2]), random.choice([1, 0xFF])])
        with suppress(GraphcodeError):
            assert info(sealed(start + random.bytes(random.integers(2, 20)))).vertices >= 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"vertices": 5_000_000_000}, "5,000,000,000 vertices"),
        ({"vertices": 10**6, "edges": 10**11}, "limit is 1,000,000,000"),
        ({"graphs": 10**12}, "graphs"),
        ({"coder": (Entry("absent", 1, "graphcode-absent"),)}, "Install graphcode-absent"),
        ({"coder": (Entry("iid", 7),)}, "version 7 of the coder 'iid'"),
    ],
)
def test_a_header_that_cannot_be_served_is_explained(changes, message):
    container = unpack(compress(Graph(3), coder="iid").data)
    with pytest.raises(GraphcodeError, match=message):
        decompress(replace(container, **changes).pack())


@pytest.mark.parametrize(("place", "byte"), [(3, 3), (4, 0x39), (5, 0x10)])
def test_a_newer_version_coder_or_section_asks_for_an_upgrade(place, byte):
    body = bytearray(compress(Graph(3), coder="iid").data[:-4])
    body[place] = byte
    with pytest.raises(GraphcodeError, match="Upgrade graphcode-core"):
        info(sealed(bytes(body)))
