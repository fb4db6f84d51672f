import numpy as np
import pytest

from catclust.data.partitions import SamplePlan, Tally


def drawn(weights, ends, n_columns=30, seed=0):
    """The weight of each row in the sample, when partitions end at `ends`."""
    parts = np.split(weights, ends)
    plan = SamplePlan.of(Tally.total(Tally.of(len(part), part) for part in parts), n_columns, seed)
    counts = np.zeros(len(weights))
    for start, part in zip((0, *ends), parts, strict=True):
        rows, part_counts = plan.draw(start, len(part), part)
        counts[start + rows] = part_counts
    return counts


def test_the_sample_depends_on_the_seed_and_not_on_the_partitions():
    weights = np.random.default_rng(0).exponential(size=400_000)
    whole = drawn(weights, [])
    np.testing.assert_array_equal(drawn(weights, [0, 1, 77_777, 77_777, 399_999]), whole)
    assert (drawn(weights, [], seed=1) != whole).any()


@pytest.mark.parametrize(("n_columns", "size"), [(30, 100_000), (1000, 20_000), (500_000, 4000)])
def test_the_sample_is_bounded_and_even(n_columns, size):
    tenths = drawn(np.ones(1_000_000), [], n_columns).reshape(10, -1).sum(axis=1)
    assert tenths == pytest.approx(size / 10, abs=4 * np.sqrt(size / 10))


def test_weight_decides_a_share_of_the_sample():
    weights = np.concatenate([[300_000], np.zeros(1000), np.ones(300_000)])
    counts = drawn(weights, [500])
    assert counts[0] == pytest.approx(50_000, abs=1) and not counts[1:1001].any()
    assert counts.sum() == pytest.approx(100_000, rel=0.01)


def test_few_rows_that_count_keep_their_own_weights():
    weights = np.where(np.arange(200_000) % 100, 0, 2.5)
    np.testing.assert_array_equal(drawn(weights, [5]), weights)
