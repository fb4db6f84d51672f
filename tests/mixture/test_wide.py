"""The pass for very many columns gives exactly what the plain one gives."""

import numpy as np
import pytest

from catclust.data.patterns import Patterns
from catclust.mixture import lookup
from catclust.mixture.em import mixture_of_labels, posterior


@pytest.mark.parametrize("n_classes", [3, 9])
def test_posteriors_have_the_same_bits(n_classes, monkeypatch):
    rng = np.random.default_rng(0)
    rows = Patterns(rng.integers(-1, 3, (150, 45), np.int8), rng.random(150) + 0.5, np.full(45, 3))
    mixture = mixture_of_labels(rows, np.arange(150) % n_classes, n_classes, 1.0)
    plain = posterior(rows, mixture)
    monkeypatch.setattr(lookup, "_WIDE_FROM", 1)
    np.testing.assert_equal(posterior(rows, mixture), plain)
