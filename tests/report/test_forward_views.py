import json
import shlex

import numpy as np
import pytest

import catclust
from tests.report.pages import cells, downloaded, enter, picture, pixel
from tests.support import planted


def assert_subset_is_pythons(page, searches, search, size):
    enter(page, "#subset-size", size)
    assert page.inner_text("#subset-title") == f"Search {search} at m = {size:,}"
    distances = searches.dissimilarities(search, sizes=[size])[:, 0]
    subset = downloaded(page, "#subset-download")
    assert subset["row"].tolist() == searches.subset(search, size).tolist()
    np.testing.assert_allclose(subset["dissimilarity"], distances[subset["row"]], rtol=1e-9, atol=1e-9)

    least = searches.min_dissimilarity[search, searches.sizes == size].item()
    assert float(page.inner_text("#subset-facts").split()[-1][:-1]) == pytest.approx(least, abs=6e-4)
    page.select_option("#subset-side", "outside")
    outside = [(int(row), float(value)) for row, _, value in cells(page, "#subset-table")]
    assert outside
    assert not {row for row, _ in outside} & set(subset["row"])
    assert [value for _, value in outside] == pytest.approx([distances[row] for row, _ in outside], abs=6e-4)

    shares = searches.proportions(search, sizes=[size]).iloc[0]
    shares = {f"{column}: {float(level):g}": share for (column, level), share in shares.items()}
    lines = cells(page, "#proportion-table")
    assert len(lines) == 5
    for _, name, share, _ in lines:
        assert float(share[:-1]) == pytest.approx(100 * shares[name], abs=0.051)


def test_moving_along_m_gives_pythons_numbers(visit, three_groups):
    model, _, path = three_groups
    page = visit(path)
    for (search, size), others in zip(model.picks_, ([244, 2], [150], []), strict=True):
        page.get_by_role("button", name=f"Search {search} ·").click()
        assert page.inner_text("#subset-title") == f"Search {search} at m = {size}"
        for m in (size, *others):
            assert_subset_is_pythons(page, model.searches_, search, m)


def test_numbers_hold_with_missing_cells_weights_and_repeats(show):
    rows, _ = planted((30, 25), n_columns=6, noise=0.25, missing=0.3)
    rows = np.vstack([rows, rows[:10], np.full((1, 6), np.nan)])
    weights = np.random.default_rng(0).choice([0, 0.4, 1, 2.7], len(rows))
    table = catclust.CategoricalTable(rows, weights=weights)
    model = catclust.ForwardSearch(2, level_weights="inverse-variance", n_init=50).fit(table)
    page = show(model, table)
    for size in (30, 3, 17):
        assert_subset_is_pythons(page, model.searches_, model.picks_[0][0], size)


def test_numbers_hold_on_a_sample_of_columns(show):
    rows, _ = planted((12, 10), n_columns=5200)
    model = catclust.ForwardSearch(2, n_init=8).fit(rows)
    assert "sample" in model.searches_.notes[0]
    assert_subset_is_pythons(show(model, rows), model.searches_, model.picks_[0][0], 11)


def test_clicking_a_trajectory_follows_or_hides_its_bunch(visit, three_groups):
    model, _, path = three_groups
    page, searches, search = visit(path), model.searches_, model.picks_[2][0]
    point = pixel(page, "#forward-chart", 66, searches.min_dissimilarity[search, searches.sizes == 66].item())
    before = picture(page, "#forward-chart")
    page.click("#forward-chart", position=point)
    assert page.inner_text("#subset-title") == f"Search {search} at m = 66"
    assert page.inner_text("#bunches [aria-pressed=true]") == f"Search {search} · group 2"
    followed = picture(page, "#forward-chart")
    assert followed != before

    page.click("#forward-chart", position=point, modifiers=["Shift"])
    assert page.inner_text("#bunches .off") == f"Search {search} · group 2"
    assert picture(page, "#forward-chart") not in (before, followed)
    page.click("#bunch-show")
    assert picture(page, "#forward-chart") == followed


def test_zoom(visit, three_groups):
    page = visit(three_groups[2])
    enter(page, "#zoom-from", 40)
    enter(page, "#zoom-to", 80)
    for chart in ("#forward-chart", "#dissimilarity-chart", "#entry-chart"):
        texts = page.locator(f"{chart} text[text-anchor=middle]").all_text_contents()
        ticks = [int(text) for text in texts if text.isdecimal()]
        assert (ticks[0], ticks[-1]) == (40, 80)
    enter(page, "#zoom-to", 40)
    page.check("#zoom-log")
    assert "NaN" not in page.inner_html("#forward")


def test_the_keyboard_reaches_every_control_and_works_them(visit, three_groups):
    model, _, path = three_groups
    page, (search, size) = visit(path), model.picks_[1]
    page.focus("#bunches button >> nth=0")
    for key in ("Tab", "Enter"):
        page.keyboard.press(key)
    reached = []
    while not reached or reached[-1] != "subset-step":
        page.keyboard.press("Tab")
        reached.append(page.evaluate("document.activeElement.id"))
        assert len(reached) < 20
    assert {"bunch-hide", "bunch-show", "zoom-from", "zoom-to", "zoom-log"} <= set(reached)
    page.keyboard.press("ArrowLeft")
    assert page.inner_text("#subset-title") == f"Search {search} at m = {size - 1}"
    page.press("#bunch-hide", "Space")
    assert page.inner_text("#bunches .off").startswith(f"Search {search} ")


def test_a_models_picks_can_be_edited_and_passed_back(visit, three_groups):
    model, table, path = three_groups
    page = visit(path)
    assert json.loads(shlex.split(page.inner_text("#pick-command"))[1][6:]) == list(map(list, model.picks_))
    page.click("#pick-list button >> nth=2")
    enter(page, "#subset-size", 90)
    page.click("#pick-add")
    again = eval(page.inner_text("#pick-python"), {"model": catclust.ForwardSearch(3), "table": table})
    assert (again.picks, again.n_clusters_) == ([model.picks_[1], (model.picks_[0][0], 90)], 2)


@pytest.mark.parametrize("missing", ["ignore", "category"])
def test_picks_from_the_independent_check_suit_forward_search(show, missing):
    rows, truth = planted(missing=0.05)
    page = show(catclust.KModes(3, missing=missing, random_state=5).fit(rows), rows)
    assert "independent check" in page.inner_text("#forward h2")
    subsets = []
    for group in range(3):
        page.get_by_role("button", name=f"· group {group}").first.click()
        page.click("#pick-add")
        subsets.append(downloaded(page, "#subset-download")["row"].tolist())
    model = eval(page.inner_text("#pick-python"), {"catclust": catclust, "table": rows})
    assert [model.searches_.subset(*pick).tolist() for pick in model.picks] == subsets
    assert catclust.ari(truth, model.nearest_) == 1
