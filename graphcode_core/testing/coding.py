"""The checks that coders and sections share: both stand for one byte format for ever."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from typing import Any

from graphcode_core import registry
from graphcode_core.coding.composition import Composition
from graphcode_core.coding.container import Container, unpack
from graphcode_core.coding.decoding import decode
from graphcode_core.coding.encoding import encode, learn
from graphcode_core.coding.model_file import Model
from graphcode_core.errors import GraphcodeError, PluginError
from graphcode_core.files.output import write_bytes
from graphcode_core.graph import Graph
from graphcode_core.jit import KernelError
from graphcode_core.protocols.coders import ContextModel
from graphcode_core.protocols.sections import Section
from graphcode_core.testing.base import Checks, Material, Skipped, reason, require, root_cause
from graphcode_core.testing.samples import draws
from graphcode_core.testing.watching import Watch


@dataclass
class Coding:
    """A plugin under test, with the coder, the sections and the graphs that put it to work."""

    plugin: Any
    coder: Composition
    sections: Sequence[Section]
    graphs: list[Graph]
    files: Mapping[str, bytes] | None = None

    def pack(self, source: Graph | list[Graph], model: Model | None = None) -> bytes:
        return encode(
            source, self.coder, self.sections, model=model, files=self.files, verify=True
        ).data

    def round_trips(self, model: Model | None = None) -> None:
        for graph in self.graphs:
            self.pack(graph, model)
        self.pack(self.graphs, model)

    def repeats(self) -> None:
        forward = [self.pack(graph) for graph in self.graphs]
        backward = [self.pack(graph) for graph in self.graphs[::-1]]
        require(
            forward == backward[::-1],
            "the same graph gave other bytes. It must keep no state of its own.",
        )

    def trains(self) -> None:
        try:
            model = learn(self.graphs[: 3 * len(self.graphs) // 4], self.coder, self.sections)
        except GraphcodeError as error:
            if isinstance(error, PluginError):
                raise
            return  # it learns nothing
        self.round_trips(model)

    def rejects_junk(self, spoil: Callable[[Container, bytes], Container]) -> None:
        """Decode bytes that no encoder wrote. `spoil` puts them in place of the plugin's own."""
        chance = (number % 256 for number in draws())
        files = [unpack(self.pack(graph)) for graph in self.graphs]
        with Watch().running(self.plugin):
            for file in (each for each in files if spoil(each, b"") != each):
                for junk in (b"", bytes(99), b"\xff" * 99, bytes(islice(chance, 99))):
                    try:
                        decode(spoil(file, junk), at_hand=[self.plugin])
                    except (GraphcodeError, MemoryError) as error:
                        if not isinstance(root_cause(error), GraphcodeError | MemoryError):
                            raise PluginError(
                                f"{reason(error)}. Whatever the bytes, it must return or raise "
                                "DamagedFileError."
                            ) from None


class PlainRun:
    """Encodes and decodes as plain Python, once, for the checks that look at the result.

    Each batch of graphs gets one run of the watch, and may be cut short.
    """

    def __init__(self, coding: Coding, batches: list[list[Graph]]) -> None:
        self._coding, self._batches = coding, batches
        self._watch = Watch()
        self._fatal: str | None = None

    def checks(self) -> Checks:
        return {"indices in bounds": self._stays_in_bounds, "exact arithmetic": self._is_exact}

    def marks_validly(self) -> None:
        if self._error:
            raise self._error
        for place, context in self._watch.fractions.items():
            raise PluginError(
                f"{place}: the context {context:.3g} would be cut down to {int(context)}. "
                "Scale it to 0 to `contexts` - 1, and make it an int."
            )

    def guarded(self, checks: Checks) -> Checks:
        """Checks that run compiled code, unless it would overrun an array or not compile."""
        return {title: partial(self._run_guarded, run) for title, run in checks.items()}

    def _run_guarded(self, run: Callable[[], object]) -> None:
        if self._error and isinstance(root_cause(self._error), IndexError):
            raise Skipped("an index is out of bounds")
        if self._fatal:
            raise Skipped(self._fatal)
        try:
            run()
        except PluginError as error:
            if isinstance(root_cause(error), KernelError):
                self._fatal = "it does not compile"
            raise

    @cached_property
    def _error(self) -> Exception | None:
        try:
            for batch in self._batches:
                with self._watch.running(self._coding.plugin):
                    for graph in batch:
                        self._round_trip(graph)
        except Exception as error:
            return error
        return None

    def _round_trip(self, graph: Graph) -> None:
        coding, self._watch.decoding = self._coding, False
        file = unpack(encode(graph, coding.coder, coding.sections, files=coding.files).data)
        self._watch.decoding = True
        decode(file, at_hand=[coding.plugin])

    def _stays_in_bounds(self) -> None:
        if self._error and isinstance(root_cause(self._error), IndexError):
            raise PluginError(f"{reason(self._error)}. Compiled, it would touch other memory.")
        self._require_a_whole_run()

    def _is_exact(self) -> None:
        self._require_a_whole_run()
        for use in self._watch.inexact_uses():
            raise PluginError(
                f"{use.place}: `{use.name}` differs between machines, and a file would then not "
                "decode. What the decoder runs may use integers, + - * /, the square root, "
                "and the `log2` and `exp2` of protocols.coders."
            )

    def _require_a_whole_run(self) -> None:
        if self._error:
            raise Skipped(f"it fails as plain Python: {reason(self._error)}")
        plugin = self._coding.plugin
        if isinstance(plugin, Section) and not self._watch.saw_decoding(plugin.code):
            raise Skipped("no sample gets as far as its decoder. Give a small graph with --example")


def decodes_stored(
    coding: Coding, material: Material, name: str, expected: Sequence[Graph] = ()
) -> None:
    """The file `name` among the fixtures must decode. A file of format 1 needs `expected`."""
    folder = material.fixtures
    remedy = f"graphcode check {coding.plugin.name} --fixtures {folder or 'DIR'} --store"
    if folder is None:
        raise PluginError(f"set `fixtures` to a folder, and fill it: {remedy}")
    path = folder / name
    if not path.exists():
        require(material.store, f"{path} is missing. Write it: {remedy}")
        write_bytes(path, coding.pack(coding.graphs), False)
    try:
        decoded = [part.known for part in decode(unpack(path.read_bytes()))]
    except GraphcodeError as error:
        if isinstance(root_cause(error), KernelError):
            raise
        decoded = []
    is_right = len(decoded) == len(expected) and all(map(Graph.same_as, decoded, expected))
    require(
        is_right if expected else decoded,
        f"{path} no longer decodes to its graphs. If this version is released, undo the "
        f"change; if not, delete the file and write it anew: {remedy}",
    )


def built_in(kind: str) -> list[Any]:
    """The plugins that come with the core, which the kit can count on as partners."""
    names = registry.names(kind)
    own = (name for name in names if registry.package_of(kind, name) == registry.DISTRIBUTION)
    return [registry.get(kind, name) for name in own]


def partner_model() -> ContextModel:
    """The built-in context model with the most contexts among those that walk the least."""
    models = [each for each in built_in("coder") if isinstance(each, ContextModel)]
    return max(models, key=lambda model: (model.reach <= ContextModel.reach, model.contexts))
