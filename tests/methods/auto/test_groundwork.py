import numpy as np
import pytest

from catclust import AutoCluster
from catclust.methods.auto import groundwork
from tests.support import patterns_of, planted


@pytest.mark.parametrize("n_columns", [12, 200])
def test_refits_that_share_a_memo_give_what_they_would_alone(n_columns, monkeypatch):
    rows, memo, drawn = patterns_of(planted(n_columns=n_columns)[0]), {}, []
    refits = [(AutoCluster(3, random_state=5), ()), (AutoCluster(random_state=5), (2, 3, 4))]
    alone = [model._refit(rows, counts) for model, counts in refits]
    draw = groundwork.draw_sample
    monkeypatch.setattr(groundwork, "draw_sample", lambda *given: drawn.append(1) or draw(*given))
    for (model, counts), expected in zip(refits, alone, strict=True):
        np.testing.assert_equal(vars(model._refit(rows, counts, memo)), vars(expected))
    assert len(drawn) == 1
