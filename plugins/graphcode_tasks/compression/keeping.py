"""From `keep` to the sections that do it, and the notice of what is left out."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from graphcode_core.protocols import GraphcodeError, counted, notice
from graphcode_core.protocols.engine import keep_words
from graphcode_core.protocols.sections import Section
from graphcode_core.protocols.tasks import PluginChoice, installed, package_of, resolve

# The word of --keep for each thing that `Graph.lost` may name.
_KEPT_BY = {
    "names": "names",
    "directions": "directions",
    "order of ends": "directions",
    "repeated edges": "repeats",
    "weights": "weights",
    "default weights": "weights",
    "attributes": "attributes",
    "default values": "attributes",
    "descriptions": "attributes",
    "graph attributes": "attributes",
    "ids": "attributes",
    "labels": "attributes",
    "modes": "attributes",
    "nesting": "attributes",
    "relations": "attributes",
}


class Keeping(NamedTuple):
    """The words that readers and `Graph.keeping` take, and the sections that code the result."""

    words: frozenset[str]
    sections: list[Section]
    names_sections: bool  # whether the user named any, beyond those that the words call for


def to_keep(keep: Any) -> Keeping:
    """What some words and sections stand for. Commas part them, but not a section's options."""
    words: set[str] = set()
    chosen: dict[str, Section] = {}
    for item in _items(keep):
        if item == "exact":  # a section, but one that needs the file and not only its graph
            raise GraphcodeError("For the same bytes back, use --exact.")
        if isinstance(item, str) and not _names_a_section(item):
            words |= keep_words(item)
        else:
            section = resolve("section", item)
            chosen[section.name] = section
            words |= keep_words(section.needs)
    own = [resolve("section", "loops")]
    if words:
        # One word may call for another's section, as weights that differ do for repeats. A
        # section with nothing to code stores nothing, but names cannot tell that from the graph.
        own += [
            section
            for section in installed("section")
            if section.needs
            and package_of("section", section.name) == package_of("section", "loops")
            and (section.name != "names" or "names" in words)
        ]
    sections = {section.name: section for section in own} | chosen
    return Keeping(frozenset(words), list(sections.values()), bool(chosen))


def tell_lost(lost: Sequence[str], words: frozenset[str], loops: int) -> None:
    """One line with all that a file does not keep, and the option that would keep it."""
    if not lost:
        return
    spelled = {"names": "vertex names", "loops": counted(loops, "loop") if loops else "loops"}
    needed = {_KEPT_BY[what] for what in lost if what in _KEPT_BY} - words
    remedy = ""
    if needed:
        wanted = [word for word in dict.fromkeys(_KEPT_BY.values()) if word in needed | words]
        option = "names (or --labels)" if wanted == ["names"] else ",".join(wanted)
        option = "all" if set(wanted) == keep_words("all") else option
        helped = [spelled.get(what, what) for what in lost if _KEPT_BY.get(what) in needed]
        remedy = (
            f" --keep {option} keeps {'them' if len(helped) == len(lost) else ', '.join(helped)}."
        )
    notice(f"Not kept: {', '.join(spelled.get(what, what) for what in lost)}.{remedy}")


def _items(keep: Any) -> list[PluginChoice]:
    if isinstance(keep, str):
        return list(re.split(r",(?!\w+=)", keep))
    if isinstance(keep, list | tuple | set | frozenset):
        return [item for each in keep for item in _items(each)]
    return [] if keep is None else [keep]


def _names_a_section(item: str) -> bool:
    name = item.partition(":")[0].strip()
    if item.strip() in ("all", *_KEPT_BY.values()):
        return False
    return package_of("section", name) is not None or any(
        section.name == name for section in installed("section")
    )
