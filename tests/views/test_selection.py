import numpy as np

import catclust
from catclust.views.row_map import map_rows
from catclust.views.selection import of_every_class, part_of
from tests.support import planted


def test_a_sample_keeps_rare_classes():
    codes = np.repeat([0, 1, -1], [100_000, 7, 3])
    rows = of_every_class(np.arange(len(codes)), codes, 200)
    assert np.bincount(codes[rows] + 1).tolist() == [3, 190, 7]


def test_a_part_keeps_its_labels():
    table = catclust.CategoricalTable([["a", 1, "x"], ["b", 2, None], ["c", 3, "z"]], weights=[1, 2, 3])
    part = part_of(table, np.array([1, 2]), np.array([0, 2]))
    assert part.to_frame().to_numpy().tolist() == [["b", None], ["c", "z"]]
    assert (part.columns, part.weights.tolist()) == (("x0", "x2"), [2, 3])


def test_the_map_parts_groups_in_narrow_and_wide_tables():
    for n_columns in (20, 6000):
        rows, labels = planted(n_columns=n_columns)
        found = map_rows(catclust.CategoricalTable(rows), labels)
        points = found.points[:2, found.row_points].T
        centres = np.array([points[labels == group].mean(axis=0) for group in range(3)])
        assert (np.linalg.norm(points[:, None] - centres, axis=2).argmin(axis=1) == labels).all()
        assert found.counts.sum() == len(rows)
        assert ("5,000 of the columns" in found.selection) == (n_columns > 5000)
