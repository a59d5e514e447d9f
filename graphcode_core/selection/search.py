"""Walking the estimators' paths as far as is worth while, and finding the best graph on them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from graphcode_core.errors import GraphcodeError
from graphcode_core.feedback import notice, progress
from graphcode_core.protocols.selection import Criterion, Estimator, Fit
from graphcode_core.registry import options_of
from graphcode_core.selection.trial import Attempt, Problem

_DENSER = 1.05  # a graph counts against a path only if it has this many times the best's edges
_FAR_DENSER = 1.25  # and so does one that trails another path's best with this many times its edges
_MAX_FAILURES = 5  # in a row


@dataclass(frozen=True)
class Candidate:
    """One graph on one estimator's path.

    Attributes:
        estimator: the plugin's name. If it is in the pool more than once, the options that
            differ from the first's follow, as in "stepwise(attachment=1.5)".
        penalty: on the estimator's own scale.
        edges: how many the graph has.
        score: the criterion's value, which for `mdl` is the sum of the next two. Lowest is best.
        graph_bits, data_bits: None if the criterion does not use code lengths.

    A graph that was cut from probabilities has the criterion's name as its estimator, the cut as
    its penalty, and the length of a two-part code as its score.
    """

    estimator: str
    penalty: float
    edges: int
    score: float
    graph_bits: float | None = None
    data_bits: float | None = None


class Outcome(NamedTuple):
    candidates: list[Candidate]  # path by path, with falling penalties
    chosen: Candidate
    trial: Attempt


class _Point(NamedTuple):
    step: int
    candidate: Candidate
    trial: Attempt
    start: Fit | None


def search(problem: Problem, estimators: Sequence[Estimator], criterion: Criterion) -> Outcome:
    """The best-scoring graph of all paths. A tie goes to the one found first."""
    labelled = {_label(estimator, estimators): estimator for estimator in estimators}
    paths = [_Path(problem, label, estimator, criterion) for label, estimator in labelled.items()]
    leader: _Path | None = None
    with progress("Selecting a graph", len(paths) + 1) as report:
        for done, path in enumerate(paths, 1):
            path.walk(leader.best if leader else None)
            if path.best and (leader is None or _beats(path.best, leader.best)):
                leader = path
            report(done)
        if leader:
            leader.fill_in()
    failures = [path.failure() for path in paths if path.failures]
    if leader is None or leader.best is None:
        reason = " ".join(failures) or f"The criterion '{criterion.name}' ruled out every one."
        raise GraphcodeError(f"No graph could be selected. {reason}")
    for message in failures + leader.warnings():
        notice(message)
    candidates = [path.candidates[step] for path in paths for step in sorted(path.candidates)]
    return Outcome(candidates, leader.best.candidate, leader.best.trial)


def _label(estimator: Estimator, pool: Sequence[Estimator]) -> str:
    first = options_of(next(other for other in pool if other.name == estimator.name))
    options = options_of(estimator).items()
    changes = ", ".join(f"{key}={value}" for key, value in options if value != first.get(key))
    return f"{estimator.name}({changes})" if changes else estimator.name


def _beats(point: _Point, other: _Point | None) -> bool:
    return other is None or point.candidate.score < other.candidate.score


def _trails(point: _Point, other: _Point | None, density: float) -> bool:
    """Whether a point is worse than another although it is much denser."""
    if other is None or point.candidate.score <= other.candidate.score:
        return False
    return point.candidate.edges > density * (other.candidate.edges + 1)


class _Path:
    """One estimator's penalties, and what has been found at them so far."""

    def __init__(
        self, problem: Problem, label: str, estimator: Estimator, criterion: Criterion
    ) -> None:
        self.label = label
        self.problem, self.estimator, self.criterion = problem, estimator, criterion
        self.candidates: dict[int, Candidate] = {}
        self.failures: list[str] = []
        self.best: _Point | None = None
        self.all_pairs = math.comb(problem.samples.columns, 2)
        try:
            self.penalties = [float(penalty) for penalty in estimator.penalties(problem.samples)]
        except Exception as error:
            self.penalties = []
            self.failures.append(f"listing its penalties ({_describe(error)})")

    def walk(self, rival: _Point | None) -> None:
        """Go from sparse to dense in strides, until the score has clearly turned up."""
        last = len(self.penalties) - 1
        steps = [*range(0, last, self.criterion.stride), last] if self.penalties else []
        start, strikes, misses = None, 0, 0
        for step in steps:
            point = self.visit(step, start)
            if point is None:
                misses += 1
            else:
                start, misses = point.trial.fit, 0
                if point is self.best:
                    strikes = strikes + 1 if _trails(point, rival, _FAR_DENSER) else 0
                elif point.candidate.score == math.inf or _trails(point, self.best, _DENSER):
                    strikes += 1
                if point.candidate.edges == self.all_pairs and point is not self.best:
                    break
            if strikes >= self.criterion.patience or misses >= _MAX_FAILURES:
                break

    def fill_in(self) -> None:
        """Try the penalties that the strides passed over, halving the gaps beside the best."""
        gap = self.criterion.stride
        while gap > 1 and (centre := self.best):
            gap = (gap + 1) // 2
            sides = (centre.step - gap, centre.start), (centre.step + gap, centre.trial.fit)
            for step, start in sides:
                if 0 <= step < len(self.penalties) and step not in self.candidates:
                    self.visit(step, start)

    def visit(self, step: int, start: Fit | None) -> _Point | None:
        penalty, stage = self.penalties[step], "fitting"
        try:
            trial = Attempt(self.problem, self.estimator, penalty, start)
            stage = f"being scored by '{self.criterion.name}'"
            score = float(self.criterion.score(trial))
            if not score > -math.inf:
                raise ArithmeticError(f"the score is {score}")
        except Exception as error:
            self.failures.append(f"{stage} at penalty {penalty:.3g} ({_describe(error)})")
            return None
        candidate = Candidate(self.label, penalty, trial.edges, score, **trial.lengths)
        point = _Point(step, candidate, trial, start)
        if score < math.inf:
            self.candidates[step] = candidate
            if _beats(point, self.best):
                self.best = point
        return point

    def failure(self) -> str:
        others = len(self.failures) - 1
        more = f", and at {others} more" if others else ""
        return (
            f"The estimator '{self.label}' failed while {self.failures[0]}{more}. "
            "What failed was skipped."
        )

    def warnings(self) -> list[str]:
        best, last = self.best, len(self.penalties) - 1
        if best and 0 < best.step == last and best.candidate.edges < self.all_pairs:
            return [
                f"The best graph lies at the last penalty of '{self.label}', "
                f"{best.candidate.penalty:.3g}. A denser one may be better still."
            ]
        return []


def _describe(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"
