import numpy as np
import pytest

from catclust.simulate import generate


@pytest.mark.parametrize(("name", "sizes"), [("d4", [10, 10, 10, 47, 48]), ("d11", [15, 35])])
def test_table_1(name, sizes):
    simulation = generate(f"binomial-{name}")
    values = simulation.table.to_frame().to_numpy(int)
    assert np.bincount(simulation.labels).tolist() == sizes and values.shape == (sum(sizes), 20)
    assert values.min() >= 0 and values.max() <= 20
    means = np.array([values[simulation.labels == group].mean(axis=0) for group in range(len(sizes))])
    assert means.var(axis=0).mean() > 5 * (values - means[simulation.labels]).var() / min(sizes)


@pytest.mark.parametrize("noise", [25, 50])
def test_each_group_of_sequences_is_rich_in_c_and_g_in_its_own_block(noise):
    simulation = generate(f"sequences-5-5-10-10-20-noise{noise}")
    table, labels = simulation.table, simulation.labels
    assert table.shape == (50, 50_000) and table.levels[0] == tuple("ACGT")
    is_c_or_g, width = np.isin(table.codes, (1, 2)), (100 - noise) * 100
    blocks = [is_c_or_g[:, block * width + 400 : (block + 1) * width - 400] for block in range(6)]
    shares = [[block[labels == group].mean() for block in blocks] for group in range(5)]
    np.testing.assert_allclose(shares, 1 / 2 + np.eye(5, 6) / 6, atol=0.015)
