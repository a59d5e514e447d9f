import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def chain():
    """Makes rows in which each column depends directly on its neighbours only.

    If `exact`, the sample's covariance is the model's, so that no edge can arise by chance.
    """

    def make(rows=300, names="abcde", weight=0.7, seed=0, exact=True):
        values = np.random.default_rng(seed).normal(size=(rows, len(names)))
        if exact:
            values = np.linalg.qr(values - values.mean(axis=0)).Q * np.sqrt(rows)
        for column in range(1, len(names)):
            values[:, column] += weight * values[:, column - 1]
        return pd.DataFrame(values, columns=list(names))

    return make


@pytest.fixture(scope="session")
def two_groups(chain):
    """Group x is the chain a-b-c-d-e, and group y the chain a-b-c-e-d."""
    return pd.concat([chain(300).assign(arm="x"), chain(150, "abced", seed=1).assign(arm="y")])
