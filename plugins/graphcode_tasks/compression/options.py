"""The options that several of these tasks share."""

from collections.abc import Sequence
from typing import Annotated

from graphcode_core.protocols.engine import Model, load_model
from graphcode_core.protocols.tasks import FilePath, Option, PluginChoice
from graphcode_tasks.compression.keeping import to_keep
from graphcode_tasks.streaming import parse_size

Encoding = Annotated[str | None, Option(metavar="NAME")]
Format = Annotated[PluginChoice | None, Option(kind="format")]
Keep = Annotated[Sequence[PluginChoice] | PluginChoice, Option(metavar="WHAT", check=to_keep)]
ModelFile = Annotated[
    Model | FilePath | None, Option(metavar="FILE", path="input", check=load_model)
]
Memory = Annotated[str | int | None, Option(metavar="SIZE", check=parse_size)]
