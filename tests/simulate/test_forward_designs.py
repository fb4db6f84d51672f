import numpy as np
import pytest

from catclust import CatclustError
from catclust.simulate import DESIGNS, generate

PAPER = [name for name in DESIGNS if name.startswith("groups")]


def test_there_are_sixteen_designs():
    assert len(PAPER) == 16


@pytest.mark.parametrize("name", PAPER)
def test_a_design_is_as_its_name_says(name):
    n_groups, n_levels, noise = int(name[6]), int(name[14]), int(name[21:23]) / 100
    table, labels, kinds, shares, probabilities = generate(name)
    sizes = [100, 80, 60] if n_groups == 3 else [50, 50, 40, 40, 30, 30]
    assert np.bincount(labels[labels >= 0]).tolist() == sizes == (240 * shares).round().tolist()
    assert kinds[labels < 0].tolist() == (["intermediate"] * 4 + ["isolated"]) * name.endswith("outliers")
    assert table.n_columns == 30 and table.levels.counts.max() == n_levels
    modes = probabilities.argmax(axis=-1)
    assert (modes.sum(axis=0) == 1).all() and (modes.sum(axis=1) == 30 / n_groups).all()
    cells = table.to_frame().to_numpy(int)
    assert np.mean(cells[:240] != modes[labels[:240]]) == pytest.approx(noise, abs=0.015)


def test_the_isolated_outlier_has_every_mark_and_the_intermediate_ones_some_of_each_group():
    tables = [generate("groups3-levels2-noise10-outliers", seed).table.codes for seed in range(30)]
    modes = np.mean(tables, axis=0)[240:].round()
    assert modes[-1].all()
    assert (modes[:4].reshape(4, 3, 10).sum(axis=-1) == 4).all()


def test_the_stand_in_and_the_homogeneous_design():
    towns = generate("e-government")
    assert towns.table.shape == (229, 34)
    assert np.bincount(towns.labels + 1).tolist() == [3, 190, 15, 12, 9]
    services = towns.table.codes.sum(axis=1)
    assert services[-3:].min() > services[:190].max()
    assert not generate("homogeneous").labels.any()


def test_the_seed_decides_the_table():
    first, again, other = (generate("homogeneous", seed).table.codes for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).any()


def test_a_mistyped_design_gets_a_suggestion():
    with pytest.raises(CatclustError, match="Did you mean 'homogeneous'"):
        generate("homogenous")
