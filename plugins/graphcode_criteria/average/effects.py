"""How large the z of a true edge is, and from that a pair's Bayes factor.

An edge is usual, with a normal size of either sign, or else outsize. The mean, the spread and
the shares are learned by expectation-maximisation. A hub's edges vary more than others.
"""

import math
from typing import NamedTuple

from graphcode_core.protocols import Record, compiled
from graphcode_criteria.average.evidence import Evidence

_FIRST_STRENGTH = 3.2  # about the least z that one can find among many pairs
_FIRST_CORRELATION = 0.25
_LEAST_STRENGTH = 2.0  # weaker edges could not be told from none, so any number would fit
# As shares of the strength. Usual edges that spread down to zero could be anywhere, unseen.
_FIRST_SPREAD, _MOST_SPREAD = 0.3, 0.4
_LEAST_OUTSIZE_SPREAD = 2.5
_FIRST_OUTSIZE_VARIANCE = 0.25  # of the partial correlation
_HUB_FROM = 1.8  # about six times the usual degree
_MOST_HUB_VARIANCE = 2.5  # in squared strengths
_FIRST_OUTSIZE = 0.05
_PRIOR_EDGES = 4.0  # how many edges the first guesses count for
_LARGEST_EXPONENT = 600.0


class EffectSums(Record):
    """Over the pairs, each weighted by its chance of being an edge of that kind."""

    usual: float
    positive: float
    outsize: float
    outsize_squares: float
    shares: float
    sizes: float
    squared_errors: float


class EffectPrior(Record):
    strength: float  # the mean size of a usual edge's z
    variance: float  # of that, beyond chance
    positive: float  # the share of usual edges whose partial correlation is
    outsize: float  # the share of all edges that are
    outsize_variance: float
    rows: float
    sums: EffectSums


class Explanation(NamedTuple):
    """A pair's Bayes factor, and the chances that as an edge it is usual and of either sign."""

    log_factor: float
    positive: float
    negative: float
    known_variance: float  # of a usual edge's z: from chance, and from a hub


def first_effect_prior(rows: float) -> EffectPrior:
    prior = EffectPrior(rows=rows)
    learn_effects(prior)
    return prior


@compiled(inline=True)
def explain(prior: EffectPrior, evidence: Evidence, hub_excess: float) -> Explanation:
    z, share = evidence
    mean = prior.strength * math.sqrt(share)
    hub_share = min(max(hub_excess - _HUB_FROM, 0.0), 1.0)
    known_variance = 1 + mean * mean * _MOST_HUB_VARIANCE * hub_share
    variance = known_variance + prior.variance * share
    outsize_variance = 1 + prior.outsize_variance * share
    # Densities are taken relative to the outsize one, which never underflows.
    reference = -z * z / (2 * outsize_variance)
    outsize = prior.outsize / math.sqrt(outsize_variance)
    exponent = min(-((abs(z) - mean) ** 2) / (2 * variance) - reference, _LARGEST_EXPONENT)
    same_sign = (1 - prior.outsize) / math.sqrt(variance) * math.exp(exponent)
    other_sign = same_sign * math.exp(-2 * abs(z) * mean / variance)
    positive = prior.positive * (same_sign if z > 0 else other_sign)
    negative = (1 - prior.positive) * (other_sign if z > 0 else same_sign)
    total = positive + negative + outsize
    log_factor = math.log(total) + reference + z * z / 2
    return Explanation(log_factor, positive / total, negative / total, known_variance)


@compiled(inline=True)
def tally_effect(
    prior: EffectPrior, evidence: Evidence, explanation: Explanation, weight: float
) -> None:
    sums, z, root = prior.sums, evidence.z, math.sqrt(evidence.share)
    positive, negative = weight * explanation.positive, weight * explanation.negative
    mean = prior.strength * root
    sums.usual += positive + negative
    sums.positive += positive
    sums.outsize += weight - positive - negative
    sums.outsize_squares += (weight - positive - negative) * z * z
    sums.shares += (positive + negative) * evidence.share
    sums.sizes += (positive - negative) * z * root
    sums.squared_errors += positive * (z - mean) ** 2 + negative * (z + mean) ** 2
    sums.squared_errors -= (positive + negative) * explanation.known_variance


@compiled
def learn_effects(prior: EffectPrior) -> None:
    sums, first = prior.sums, max(_FIRST_STRENGTH, _FIRST_CORRELATION * math.sqrt(prior.rows))
    prior.strength = strength = max(_mean(sums.sizes, sums.shares, first), _LEAST_STRENGTH)
    variance = _mean(sums.squared_errors, sums.shares, (_FIRST_SPREAD * strength) ** 2)
    prior.variance = min(max(variance, 0.0), (_MOST_SPREAD * strength) ** 2)
    prior.positive = _mean(sums.positive, sums.usual, 1 / 2)
    prior.outsize = _mean(sums.outsize, sums.usual + sums.outsize, _FIRST_OUTSIZE)
    variance = _mean(sums.outsize_squares, sums.outsize, _FIRST_OUTSIZE_VARIANCE * prior.rows)
    prior.outsize_variance = max(variance, (_LEAST_OUTSIZE_SPREAD * strength) ** 2)
    sums.usual = sums.positive = sums.outsize = sums.outsize_squares = 0.0
    sums.shares = sums.sizes = sums.squared_errors = 0.0


@compiled(inline=True)
def _mean(total: float, count: float, first_guess: float) -> float:
    return (total + _PRIOR_EDGES * first_guess) / (count + _PRIOR_EDGES)
