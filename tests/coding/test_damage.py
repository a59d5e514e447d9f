import zlib
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from graphcode_core import Graph, GraphcodeError, PluginError, compress, decompress, info
from graphcode_core.coding.container import CoderPart, unpack
from graphs import random_graphs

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
        payload = bytearray(original.payload)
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
        yield replace(original, payload=bytes(payload), **changed).pack()


@pytest.mark.parametrize("coder", ["iid", "degree+four-motif", "mix", "mix+triangle"])
def test_random_payloads_give_a_graph_or_say_that_they_are_damaged(coder):
    random = np.random.default_rng(0)
    for source, labels in [
        (GRAPHS[0], False),
        (GRAPHS[0], True),
        (GRAPHS[1], True),
        (GRAPHS, True),
    ]:
        for data in mutations(compress(source, coder=coder, labels=labels).data, random, 150):
            try:
                decoded = decompress(data)
            except GraphcodeError as error:
                assert not isinstance(error, PluginError), error  # that is how a bad index shows
            else:
                graphs = decoded if isinstance(decoded, list) else [decoded]
                assert sum(len(graph.edges) for graph in graphs) == info(data).edges


def test_random_headers_are_read_or_refused():
    random = np.random.default_rng(1)
    for _ in range(3000):
        start = b"GCZ\x01" + bytes([random.choice([1, 0xFF])])
        with suppress(GraphcodeError):
            assert info(sealed(start + random.bytes(random.integers(2, 20)))).vertices >= 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"vertices": 5_000_000_000}, "5,000,000,000 vertices"),
        ({"vertices": 10**6, "edges": 10**11}, "limit is 1,000,000,000"),
        ({"graphs": 10**12}, "graphs"),
        ({"coder": (CoderPart("absent", 1, "graphcode-absent"),)}, "Install graphcode-absent"),
        ({"coder": (CoderPart("iid", 7),)}, "version 7 of the coder 'iid'"),
    ],
)
def test_a_header_that_cannot_be_served_is_explained(changes, message):
    container = unpack(compress(Graph(3), coder="iid").data)
    with pytest.raises(GraphcodeError, match=message):
        decompress(replace(container, **changes).pack())


@pytest.mark.parametrize(("place", "byte"), [(3, 2), (4, 0x39), (5, 0x10)])
def test_a_newer_version_coder_or_section_asks_for_an_upgrade(place, byte):
    body = bytearray(compress(Graph(3), coder="iid").data[:-4])
    body[place] = byte
    with pytest.raises(GraphcodeError, match="Upgrade graphcode-core"):
        info(sealed(bytes(body)))
