"""Repeated rows of one subject."""

from graphcode_core.protocols import GraphcodeError, counted, notice
from graphcode_core.protocols.tables import Table
from graphcode_tables.frames import centred, is_paired_only, units_of, with_residuals
from graphcode_tables.steps.rows import with_enough_rows, without_rows


def within_subjects(table: Table) -> Table:
    """The table less each subject's own means, if it has subjects."""
    if (labels := table.subjects) is None:
        return table
    column, units = labels.name, units_of(table)
    is_alone = ~units.duplicated(keep=False)
    if not labels.loc[units.index].duplicated().any():
        raise GraphcodeError(f"No two rows have the same {column}. Omit --within.")
    if is_paired_only(table):
        notice(
            f"Most values of {column} have one row in a group, so the rows are paired across "
            "the groups and not centred."
        )
        return table
    table = with_enough_rows(without_rows(table, is_alone, f"another of the same {column}"))
    units = units_of(table)
    # A subject's only value in a column would become 0, which says nothing.
    values = table.values.where(table.values.groupby(units).transform("count") > 1)
    subjects = counted(labels.loc[units.index].nunique(), "subject")
    notice(f"Centred {subjects} ({column}) on their own means, so edges are within subjects.")
    why = f"constant within {column}"
    return with_residuals(table, centred(values, units), units.nunique(), why)
