"""One hidden cause behind all the variables."""

from graphcode_core.protocols import GraphcodeError, hookimpl, notice
from graphcode_core.protocols.tables import Stage, Step, Table
from graphcode_tables.frames import by_group
from graphcode_tables.latent.factor import without_hidden

_FEWEST_COLUMNS = 4  # one factor fits the correlations of three exactly


class CommonFactor(Step):
    """Takes out the one factor, such as a market or a general ability, that all columns share."""

    name = "common-factor"
    stage = Stage.SCORES

    def apply(self, table: Table) -> Table:
        if table.values.shape[1] < _FEWEST_COLUMNS:
            raise GraphcodeError(
                f"A common factor needs {_FEWEST_COLUMNS} variables to be told from their edges. "
                f"Omit --step {self.name}."
            )
        notice("Took out one common factor. The edges are what it leaves unexplained.")
        return table.with_values(by_group(table, without_hidden), len(table.parts()))


@hookimpl
def graphcode_step() -> Step:
    return CommonFactor()
