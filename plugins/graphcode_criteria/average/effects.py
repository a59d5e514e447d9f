"""How large the z of a true edge is, and from that a pair's Bayes factor.

An edge is usual, with a normal size of either sign, or else outsize. The mean, the spread and
the shares are learned by expectation-maximisation.
"""

import math
from typing import NamedTuple

from graphcode_core.protocols import Record, compiled
from graphcode_criteria.average.evidence import Evidence

_FIRST_STRENGTH = 3.2  # about the least z that one can find among many pairs; its spread too
_FIRST_CORRELATION = 0.25
_LEAST_STRENGTH = 2.0  # weaker edges could not be told from none, so any number would fit
_OUTSIZE_VARIANCE = 0.5  # of the partial correlation
_FIRST_OUTSIZE = 0.05
_PRIOR_EDGES = 8.0  # how many edges the first guesses count for
_LARGEST_EXPONENT = 600.0


class EffectSums(Record):
    usual: float
    positive: float
    outsize: float
    shares: float
    sizes: float
    squared_errors: float


class EffectPrior(Record):
    strength: float  # the mean size of a usual edge's z
    variance: float  # of that, beyond chance
    positive: float  # the share of usual edges whose partial correlation is
    outsize: float  # the share of all edges that are
    outsize_variance: float
    first_strength: float
    sums: EffectSums


class Explanation(NamedTuple):
    """A pair's Bayes factor, and the chances that as an edge it is usual and of either sign."""

    log_factor: float
    positive: float
    negative: float


def first_effect_prior(rows: float) -> EffectPrior:
    first_strength = max(_FIRST_STRENGTH, _FIRST_CORRELATION * math.sqrt(rows))
    prior = EffectPrior(first_strength=first_strength, outsize_variance=_OUTSIZE_VARIANCE * rows)
    learn_effects(prior)
    return prior


@compiled(inline=True)
def explain(prior: EffectPrior, evidence: Evidence) -> Explanation:
    z, share = evidence
    mean, variance = prior.strength * math.sqrt(share), 1 + prior.variance * share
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
    return Explanation(math.log(total) + reference + z * z / 2, positive / total, negative / total)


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
    sums.shares += (positive + negative) * evidence.share
    sums.sizes += (positive - negative) * z * root
    sums.squared_errors += positive * (z - mean) ** 2 + negative * (z + mean) ** 2


def learn_effects(prior: EffectPrior) -> None:
    sums = prior.sums
    count = sums.shares + _PRIOR_EDGES
    excess = sums.squared_errors - sums.usual  # over what chance alone gives
    prior.strength = max((sums.sizes + _PRIOR_EDGES * prior.first_strength) / count, _LEAST_STRENGTH)
    prior.variance = max((excess + _PRIOR_EDGES * prior.first_strength**2) / count, 0.0)
    prior.positive = (sums.positive + _PRIOR_EDGES / 2) / (sums.usual + _PRIOR_EDGES)
    edges = sums.usual + sums.outsize + _PRIOR_EDGES
    prior.outsize = (sums.outsize + _PRIOR_EDGES * _FIRST_OUTSIZE) / edges
    prior.sums = EffectSums()
