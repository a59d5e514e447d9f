"""Signs that a text is not the table of edges that it was taken for."""

import re
from collections import Counter

from graphcode_core.protocols import GraphcodeError, notice
from graphcode_formats._checks import excerpt
from graphcode_formats._rows import COMMENT, is_count, is_number
from graphcode_formats._tables.table import Ids, Pair, is_text
from graphcode_formats._tables.words import named_ends
from graphcode_formats.edge_list.cells import TextTable
from graphcode_formats.edge_list.declarations import KONECT
from graphcode_formats.edge_list.header import HEADER_REMEDY
from graphcode_formats.edge_list.layout import Layout

_COLUMNS_REMEDY = "name the columns of the ends, as in --format edge-list:source=1,target=2"
_WIDEST_EDGE = 4  # of two rows of integers, before they are more likely two lists of ends


def check_shape(layout: Layout) -> None:
    """Refuse what the first rows already show to have no column of sources and one of targets."""
    sample = [row.fields for row in layout.sample]
    if layout.header or not sample:
        return
    first = sample[0]
    wide = len(sample) == 2 and len(first) == len(sample[1]) > _WIDEST_EDGE
    if wide and all(is_number(field) for fields in sample for field in fields):
        raise GraphcodeError(
            f"The file has 2 rows of {len(first):,} numbers. If these are the sources and the "
            "targets, use --format edge-list:transpose=true, and if two edges, transpose=false."
        )
    if layout.separator == " " and len(first) > 3 and re.fullmatch(r"\{('.*)?\}", first[-1]):
        raise GraphcodeError(
            f"Line {layout.sample[0].line}, {excerpt(first)}, has names with blanks in them, so "
            "its ends cannot be told apart. Write the file with tabs (in NetworkX, "
            f"delimiter='\\t'), or {_COLUMNS_REMEDY}."
        )


def check_widths(table: TextTable, ends: Pair) -> None:
    """Refuse rows whose number of fields leaves in doubt which are the ends."""
    layout = table.layout
    for row in table.irregular.values():
        if len(row.fields) == 1 and not layout.header:
            return  # which is refused for the end that it lacks
        if not _is_harmless(row.fields, layout, max(ends)):
            raise GraphcodeError(
                f"Line {row.line}, {excerpt(row.fields)}, has {len(row.fields)} fields where "
                f"{layout.usual_width} are expected. Quote names that hold the separator, use "
                "--format adjacency-list or --format metis if the file is one, "
                f"or {_COLUMNS_REMEDY}."
            )


def question_first_row(layout: Layout, ids: Ids) -> None:
    """A header in unknown words looks like an edge that touches no other."""
    if not layout.first_row_open or len(ids) < 2 or not is_text(ids):
        return
    if any(is_number(name) or name in ids[1:] for name in ids[0]) or ids[0, 0] == ids[0, 1]:
        return
    uses = Counter(ids.ravel().tolist())
    alone = sum(uses[one] == uses[other] == 1 for one, other in ids.tolist())
    row = layout.sample[0]
    doubt = f"Line {row.line}, {excerpt(row.fields)}, may be a header, as its names never recur."
    if 20 * alone <= len(ids) and not re.search("[0-9]", "".join(ids[0])):
        raise GraphcodeError(f"{doubt} {HEADER_REMEDY}")
    notice(f"{doubt} It was read as an edge; if it is none, use --format edge-list:header=true.")


def tell_of_comments(layout: Layout, ids: Ids) -> None:
    """Tell of a comment that has the shape of an edge."""
    text, start = layout.text, 0 if is_text(ids) else layout.start
    if layout.comment is not COMMENT or all(text.find(mark, start) < 0 for mark in "#%"):
        return
    for match in re.compile(r"^[#%]\w.*", re.MULTILINE).finditer(text, start):
        fields = re.sub(r'"[^"]*"', "_", match[0]).split(layout.separator.strip(" ") or None)
        if len(fields) == layout.usual_width and COMMENT.match(match[0]) and not named_ends(fields):
            notice(
                f"Lines such as {excerpt([match[0]])} were taken for comments. "
                "If they are edges, use --format edge-list:comments=false."
            )
            return


def _is_harmless(fields: list[str], layout: Layout, last_end: int) -> bool:
    """Whether a field of another kind fences the ends off from those that come and go."""
    spaced, numeric = layout.separator == " ", all(map(is_number, fields[: last_end + 1]))
    if layout.header and (not spaced or len(fields) == 1 or layout.is_own):
        return len(fields) <= max(len(layout.header), layout.usual_width * numeric)
    if numeric and (layout.header or KONECT.match(layout.preamble)):
        return True
    usual = next((row.fields for row in layout.sample if len(row.fields) == layout.usual_width), [])
    longer = [*usual, *fields[len(usual) :]]
    kinds = [_kind(field) for field in longer[last_end:]]
    fence = next((at for at, kind in enumerate(kinds, last_end) if kind != kinds[0]), None)
    if fence is None:
        return False
    if len(fields) < len(usual) and not spaced:
        return True
    if len(fields) <= fence:
        return len(fields) == last_end + 1
    if fence < len(usual):  # a name with a blank in it would have moved the fence
        return is_number(fields[fence]) == is_number(usual[fence])
    return numeric or is_number(fields[fence])


def _kind(field: str) -> str:
    if field.startswith("{"):
        return "attributes"
    return "count" if is_count(field) else "number" if is_number(field) else "name"
