"""The coding engine, for tasks that read graphs, code them or measure them."""

from graphcode_core.coding.channel import decoder, is_used_up
from graphcode_core.coding.composition import CoderChoice, Composition, compose, compositions
from graphcode_core.coding.decoding import decode
from graphcode_core.coding.encoding import Packed, encode, learn
from graphcode_core.coding.length import structure_bits
from graphcode_core.coding.model_file import Model, load_model
from graphcode_core.files.graphs import check_destination, write, writer_for
from graphcode_core.graph.sources import load
from graphcode_core.graph.words import keep_words

__all__ = [
    "CoderChoice",
    "Composition",
    "Model",
    "Packed",
    "check_destination",
    "compose",
    "compositions",
    "decode",
    "decoder",
    "encode",
    "is_used_up",
    "keep_words",
    "learn",
    "load",
    "load_model",
    "structure_bits",
    "write",
    "writer_for",
]
