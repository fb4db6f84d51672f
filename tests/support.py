"""What tests need from outside the checkout, and small synthetic tables."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

from catclust.data.patterns import distinct_rows
from catclust.data.table import as_table

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared" / "data"


def unavailable(reason):
    """Skip on a developer's machine; fail in CI, which must have everything."""
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


def shared_data(name):
    path = DATA / name
    if not path.exists():
        unavailable(f"needs the public data file ../shared/data/{name}")
    return path


def program(name):
    return shutil.which(name) or unavailable(f"needs {name} on PATH")


def planted(sizes=(40, 30, 20), n_columns=12, n_levels=3, noise=0.1, missing=0.0, seed=0):
    """Synthetic rows around one random mode per group: floats with NaN for missing, and the true labels."""
    rng = np.random.default_rng(seed)
    labels = np.repeat(np.arange(len(sizes)), sizes)
    rows = rng.integers(n_levels, size=(len(sizes), n_columns))[labels].astype(float)
    redrawn = rng.random(rows.shape) < noise
    rows[redrawn] = rng.integers(n_levels, size=redrawn.sum())
    rows[rng.random(rows.shape) < missing] = np.nan
    return rows, labels


def patterns_of(data, weights=None):
    return distinct_rows(as_table(data, weights=weights)).patterns


@st.composite
def code_arrays(draw, min_rows=2, max_rows=25, max_columns=8, max_levels=5):
    """Integer arrays with -1 for missing, whose first row is complete."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = draw(st.integers(min_rows, max_rows)), draw(st.integers(1, max_columns))
    codes = rng.integers(rng.integers(1, max_levels + 1, size=shape[1]), size=shape)
    codes[1:][rng.random(shape)[1:] < draw(st.sampled_from([0, 0.1, 0.6]))] = -1
    return codes


def with_nan(codes):
    return np.where(codes < 0, np.nan, codes)
