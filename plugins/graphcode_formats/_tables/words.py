"""What the words of a header say about its columns."""

import re
from itertools import chain, combinations

from graphcode_formats._tables.table import Pair

MODE_NAMES = ("mode1", "mode2")  # written above the ends of a two-mode graph

_ROLES = [
    tuple(pair.split("/"))
    for pair in """
        source/target from/to src/dst src/dest src/trg src/tgt source/destination source/dest
        origin/destination origin/dest sender/receiver sender/recipient head/tail tail/head
        subject/object follower/followee citing/cited i/j u/v start/end
    """.split()  # noqa: SIM905
]
_FILLERS = {"id", "ids", "idx", "node", "vertex", "name", "label", "index"}
# Ends named from two of these groups are different things, however they are numbered.
_KINDS = [
    "user customer person member author actor director reviewer student player voter visitor",
    "item movie film product book paper article song track artist album business game anime joke",
    "group club event course company board team venue location tag keyword topic category",
    "gene protein",
    "disease phenotype",
    "drug compound chemical",
    "plant host",
    "pollinator parasite",
]
_KIND_OF = {word: kind for kind, words in enumerate(_KINDS) for word in words.split()}
_THINGS = """
    airport alter bait character child city col column country ego employee first friend
    interactor left manager neighbor neighbour page parent prey regulator right row second station
    tf var word
"""
_NOUNS = {*_FILLERS, *_KIND_OF, *_THINGS.split(), *chain(*_ROLES)} - {*"ijuv"}
_WEIGHT = re.compile(r"weight|value|score|count(?!r|y)|strength|cost|dist(?!r)|rating|^w$", re.I)
_RELATION = re.compile(r"(edge )?(relation(ship)?|predicate|rel|interaction)( type)?")
_NO_END = re.compile(
    r"t|ts|(.+ )?(time( ?stamp)?|date( ?time)?|year)|w|weight|rating|score|type|"
    rf"index|edge( id)?|unnamed 0|no|{_RELATION.pattern}"
)


def words_of(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[0-9]+", name[:100])]


def named_ends(header: list[str]) -> list[Pair]:
    """The columns that are called ends, as "from" and "to" or "gene1" and "gene2", best first."""
    words = [words_of(name) for name in header[:100]]
    cores = [_core(name) for name in header[:100]]
    roles = {
        role: (cores.index(role[0]), cores.index(role[1])) for role in _ROLES if {*role} <= {*cores}
    }
    pairs = combinations(range(len(words)), 2)
    twins = [(one, other) for one, other in pairs if _are_twins(words[one], words[other])]
    surest, span = roles.get(("source", "target")), roles.pop(("start", "end"), None)
    found = sorted([*roles.values(), *twins], key=lambda pair: (pair != surest, min(pair), pair))
    # Further right, a start and an end are times, and a film or a group is an attribute.
    leading = span == (0, 1) or (len(header) > 1 and are_two_modes(*header[:2]))
    return found or [(0, 1)] * leading


def are_two_modes(first: str, second: str) -> bool:
    """Whether two names are of different kinds of thing, as "userId" and "movieId" are."""
    kinds = {_KIND_OF.get(re.sub(r"(id|s)$", "", _core(name))) for name in (first, second)}
    return (len(kinds) == 2 and None not in kinds) or (first, second) == MODE_NAMES


def is_noun(name: str) -> bool:
    """Whether a name holds a word for something that a vertex often is."""
    return not _NOUNS.isdisjoint(words_of(name))


def is_identifier(name: str) -> bool:
    """Whether a name is no more than "id", "node name" or the like."""
    return bool(words_of(name)) and not _core(name)


def is_weight(name: str) -> bool:
    return _WEIGHT.search(name) is not None


def is_relation(name: str) -> bool:
    return _RELATION.fullmatch(" ".join(words_of(name))) is not None


def is_no_end(name: str) -> bool:
    """Whether a name is that of a time, a weight, a relation or a row's number."""
    return _NO_END.fullmatch(" ".join(words_of(name))) is not None


def _core(name: str) -> str:
    return " ".join(word for word in words_of(name) if word not in _FILLERS)


def _are_twins(first: list[str], second: list[str]) -> bool:
    """Whether two names differ only as "gene 1" and "gene 2", or "from city" and "to city" do."""
    if len(first) != len(second) or len(first) < 2 or not {*first} & {*_NOUNS, "mode"}:
        return False
    differing = [(one, other) for one, other in zip(first, second, strict=True) if one != other]
    if len(differing) != 1 or not {"time", "date", "year"}.isdisjoint(first):
        return False
    return differing[0] in [("1", "2"), ("a", "b"), *_ROLES]
