"""EM on bundled columns gives what the definition gives."""

import numpy as np
import pytest

from catclust.data.patterns import Patterns
from catclust.mixture import bundles, kernels
from catclust.mixture.em import classes_of, mixture_of_labels, posterior, run_em
from tests.naive import latent_class as naive


@pytest.mark.parametrize("n_classes", [1, 3, 9])
@pytest.mark.parametrize("n_levels", [[3] * 45, [2] * 7, [1] * 40 + [2], [4, 0, 1, 90, 2, 2, 2, 7, 0], [5]])
@pytest.mark.parametrize("rows_per_combination", [1, 100])
def test_steps_equal_the_definition(n_classes, n_levels, rows_per_combination, monkeypatch):
    monkeypatch.setattr(bundles, "_WORTHWHILE_FROM", 0)
    monkeypatch.setattr(bundles, "_ROWS_PER_BLOCK", 37)
    monkeypatch.setattr(bundles, "_ROWS_PER_COMBINATION", rows_per_combination)
    rng, n_levels = np.random.default_rng(0), np.array(n_levels)
    lowest = np.where((np.arange(len(n_levels)) % 3 == 2) | (n_levels == 0), -1, 0)
    rows = Patterns(
        rng.integers(lowest, n_levels, (80, len(n_levels)), np.int8), rng.random(80) + 0.5, n_levels
    )
    start = mixture_of_labels(rows, np.arange(80) % n_classes, n_classes, 1.0)
    fit = run_em(rows, start, smoothing=0.5, max_iter=2, tolerance=-1)
    expected = naive.em_step(rows, *naive.em_step(rows, *start, 0.5), 0.5)
    assert bundles.are_bundled(rows)
    np.testing.assert_allclose(fit.mixture.shares, expected[0], rtol=1e-10)
    np.testing.assert_allclose(fit.mixture.probabilities, expected[1], rtol=1e-10, atol=1e-99)
    joint = naive.joint(rows, *expected)
    assert fit.log_likelihood == pytest.approx(rows.weights @ np.log(joint.sum(axis=1)), rel=1e-12)
    np.testing.assert_array_equal(
        classes_of(rows, fit.mixture), posterior(rows, fit.mixture)[0].argmax(axis=1)
    )


def test_rows_are_shared_out_to_within_rounding():
    gaps = -np.linspace(0, 35.9, 1001)
    scores, counts = np.zeros((len(gaps), 8)), np.zeros((1, 8))
    scores[:, 1] = gaps
    log_likelihood = kernels.share_out(scores, np.ones(len(gaps)), np.zeros(2), counts)
    np.testing.assert_allclose(scores[:, 1], np.exp(gaps) / (1 + np.exp(gaps)), rtol=1e-15)
    np.testing.assert_allclose(counts[0], scores.sum(axis=0))
    assert log_likelihood == pytest.approx(np.log1p(np.exp(gaps)).sum())
