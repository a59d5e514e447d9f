"""From a `.gcz` file of any version to its graphs."""

from collections.abc import Collection, Sequence
from typing import Any

from graphcode_core.coding.channel import Channel, decoder, is_used_up
from graphcode_core.coding.composition import Composition, recorded
from graphcode_core.coding.container import Container, Stream
from graphcode_core.coding.content import content_checksum
from graphcode_core.coding.entries import blaming, plugin_of
from graphcode_core.coding.model_file import Model, learned_by_coder, learned_by_section
from graphcode_core.coding.structure import decode_structure, require
from graphcode_core.errors import DamagedFileError, GraphcodeError, PluginError
from graphcode_core.protocols.sections import Part, Section

_Sections = list[tuple[Section, Stream]]


def decode(
    container: Container,
    model: Model | None = None,
    *,
    keep: Collection[str] | None = None,
    at_hand: Sequence[Any] = (),
) -> list[Part]:
    """Each graph of a file, checked against the checksum of what was stored.

    Args:
        keep: the words of `keep` that are wanted. Last sections that serve none may be skipped.
        at_hand: coders and sections that need not be registered.
    """
    coder = recorded(container.coder, at_hand)
    model = _needed_model(container, coder, model)
    sections = [(plugin_of("section", each.entry, at_hand), each) for each in container.sections]
    try:
        if container.version == 1:
            return _decode_interleaved(container, coder, sections, model)
        return _decode_streams(container, coder, sections, model, keep)
    except (DamagedFileError, PluginError) as error:
        # The bytes have passed their own checksum, so they are those that were written.
        titles = dict.fromkeys(f"'{section.name}'" for section, _ in sections)
        others = f", or the section {' or '.join(titles)}," if titles else ""
        cause = f" {error}" if isinstance(error, PluginError) else ""
        raise PluginError(
            f"The file is intact, but does not decode to what was stored: the coder "
            f"'{coder.name}'{others} has changed since it was written. Install the release that "
            f"wrote it.{cause}"
        ) from error


def _decode_streams(
    container: Container,
    coder: Composition,
    sections: _Sections,
    model: Model | None,
    keep: Collection[str] | None,
) -> list[Part]:
    channel = decoder(container.payload)
    parts = list(decode_structure(channel, container, coder, learned_by_coder(model)))
    require(is_used_up(channel))
    for place, (section, stream) in enumerate(sections):
        rest = [set(later.needs) for later, _ in sections[place:]]
        if keep is not None and stream.checkpoint and all(each.isdisjoint(keep) for each in rest):
            require(content_checksum(parts) == stream.checkpoint)
            return parts
        channel = decoder(stream.payload)
        parts = _apply(section, channel, parts, learned_by_section(model, stream.entry))
        require(is_used_up(channel))
    require(content_checksum(parts, parts[0].files if parts else None) == container.checksum)
    return parts


def _decode_interleaved(
    container: Container, coder: Composition, sections: _Sections, model: Model | None
) -> list[Part]:
    """Version 1, in which each graph's sections follow its structure in the one stream."""
    channel, parts = decoder(container.payload), []
    learned: list[dict[str, Any]] = [{} for _ in sections]
    for part in decode_structure(channel, container, coder, learned_by_coder(model)):
        for (section, _), statistics in zip(sections, learned, strict=True):
            [part] = _apply(section, channel, [part], statistics)
        parts.append(part)
    require(is_used_up(channel) and sum(len(part.known.loops) for part in parts) == container.loops)
    return parts


def _apply(
    section: Section, channel: Channel, parts: list[Part], statistics: dict[str, Any]
) -> list[Part]:
    with blaming("section", section.name):
        return list(section.code(channel, parts, statistics))


def _needed_model(container: Container, coder: Composition, given: Model | None) -> Model | None:
    if container.model is None:
        return None
    needed = f"The file needs the trained model {container.model.hex()} of the coder '{coder.name}'"
    if given is None:
        raise GraphcodeError(f"{needed}. Give its file with --model.")
    if given.hash != container.model.hex():
        raise GraphcodeError(
            f"{needed}, but {given._path or 'the one given'} is the model {given.hash} of "
            f"'{given.coder}'. Give the model that was used to compress."
        )
    return given
