"""The options of a selection, checked and with their defaults filled in."""

from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, Literal, get_args

from graphcode_core import registry
from graphcode_core.coding.composition import compose
from graphcode_core.errors import GraphcodeError
from graphcode_core.protocols.plugin import Plugin
from graphcode_core.protocols.selection import Criterion, Estimator
from graphcode_core.registry import PluginChoice

GraphCost = Literal["labelled", "structure"]

_DEFAULT_CRITERION = "average"
_SEARCHING_CRITERION = "mdl"
_DEFAULT_CODER = "degree+triangle"


class Method:
    """How a graph is to be selected.

    Args:
        estimators: the plugins that propose graphs. By default the criterion's own choice.
        criterion: the plugin that judges them. By default "average"; but estimators, a coder or
            a graph cost would not bear on that, so naming one of them without `fdr` means "mdl".
        coder: the graph coder that gives a graph's bits.
        graph_cost: whether a graph pays for its vertices' labels or only for its structure.
        seed: for every random choice.
        fdr: take the most edges whose expected share of false ones is at most this, in place of
            those with a probability above one half.
    """

    def __init__(
        self,
        *,
        estimators: Sequence[PluginChoice] | None = None,
        criterion: PluginChoice | None = None,
        coder: str | None = None,
        graph_cost: GraphCost | None = None,
        seed: int = 0,
        fdr: float | None = None,
    ) -> None:
        if criterion is None:
            searches = any(option is not None for option in (estimators, coder, graph_cost))
            criterion = _SEARCHING_CRITERION if searches and fdr is None else _DEFAULT_CRITERION
        self.criterion: Criterion = registry.resolve("criterion", criterion)
        self.estimators = self._pool(estimators)
        self.coder = _DEFAULT_CODER if coder is None else coder
        compose(self.coder)
        self.graph_cost = "labelled" if graph_cost is None else graph_cost
        if self.graph_cost not in get_args(GraphCost):
            raise GraphcodeError(
                f"The graph cost is 'labelled' or 'structure', not {graph_cost!r}."
            )
        if not isinstance(seed, Integral) or seed < 0:
            raise GraphcodeError(f"The seed must be a whole number from 0 up, not {seed!r}.")
        self.seed: int = int(seed)
        self.fdr: float | None = None if fdr is None else self._checked_rate(fdr)

    @property
    def gives_probabilities(self) -> bool:
        """Whether the criterion gives each pair one."""
        return type(self.criterion).probabilities is not Criterion.probabilities

    @property
    def options(self) -> dict[str, Any]:
        """The keyword arguments that repeat the run, ready for JSON."""
        return {
            "estimators": [_as_choice(estimator) for estimator in self.estimators],
            "criterion": _as_choice(self.criterion),
            "coder": self.coder,
            "graph_cost": self.graph_cost,
            "seed": self.seed,
            "fdr": self.fdr,
        }

    def _pool(self, choices: Sequence[PluginChoice] | None) -> list[Estimator]:
        choices = self.criterion.estimators if choices is None else choices
        is_list = isinstance(choices, Sequence) and not isinstance(choices, str)
        if not is_list or not (choices or self.gives_probabilities):
            raise GraphcodeError(f"Give the estimators as a list of one or more, not {choices!r}.")
        return [registry.resolve("estimator", choice) for choice in choices]

    def _checked_rate(self, fdr: float) -> float:
        if not isinstance(fdr, Real) or not 0 < fdr < 1:
            raise GraphcodeError(f"--fdr is a share between 0 and 1, such as 0.1, not {fdr!r}.")
        if not self.gives_probabilities:
            raise GraphcodeError(
                f"--fdr needs probabilities, and the criterion '{self.criterion.name}' gives none. "
                "Leave out one of --fdr and --criterion."
            )
        return float(fdr)


def _as_choice(plugin: Plugin) -> PluginChoice:
    options = {
        option: list(value) if isinstance(value, tuple) else value
        for option, value in registry.options_of(plugin).items()
    }
    return {plugin.name: options} if options else plugin.name
