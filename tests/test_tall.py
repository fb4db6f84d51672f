"""What is done in blocks for the sake of tall tables gives what one block would."""

import csv
from io import BytesIO, StringIO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import catclust
from catclust.cli.running import run
from catclust.data import assignment, encode, patterns, sorting
from catclust.data.compact import has_value
from catclust.data.levels import translated
from catclust.explain import contrasts, thinning
from catclust.explain.basis import information
from catclust.readers import source
from catclust.readers.tables import arrow, delimited
from catclust.runtime.parallel import workers
from catclust.views import selection
from catclust.writers import csv_output


def survey(n_rows):
    rng = np.random.default_rng(0)
    groups = rng.choice(3, n_rows, p=[0.5, 0.3, 0.2])
    codes = np.where(rng.random((n_rows, 10)) < 0.35, rng.integers(4, size=(n_rows, 10)), groups[:, None])
    frame = pd.DataFrame(np.array(["tram", "bus", "car", "bike"])[codes]).add_prefix("q")
    frame = frame.mask(rng.random(frame.shape) < 0.05).assign(age=rng.integers(18, 60, n_rows) + 10 * groups)
    frame.iloc[7] = None
    return frame


def in_small_blocks(monkeypatch):
    for module in (assignment, encode, patterns, contrasts, selection, csv_output):
        monkeypatch.setattr(module, "_ROWS_PER_BLOCK", 170)
    monkeypatch.setattr(sorting, "_KEYS_AT_ONCE", 170)
    monkeypatch.setattr(contrasts, "_COUNTS_AT_ONCE", 1)
    monkeypatch.setattr(contrasts, "_STATEMENTS_AT_ONCE", 7)
    monkeypatch.setattr(delimited, "_PLAIN_SIZES", range(10**6))
    monkeypatch.setattr(source, "BLOCK_BYTES", 1000)


@pytest.mark.parametrize("options", [[], ["--method", "latent-class", "-k", "3"]])
def test_result_files_do_not_depend_on_the_blocks(options, tmp_path, monkeypatch):
    survey(500).to_csv(tmp_path / "in.csv", index_label="id")
    command = ["cluster", str(tmp_path / "in.csv"), "--no-report", "--jobs", "2", *options, "-o"]
    assert run([*command, str(tmp_path / "whole")]) == 0
    in_small_blocks(monkeypatch)
    assert run([*command, str(tmp_path / "blocks")]) == 0
    for name in ("labels.csv", "probabilities.csv", "profiles.csv", "model.catclust"):
        assert (tmp_path / "blocks" / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()


def test_a_quoted_cell_may_span_the_blocks_that_threads_split(monkeypatch):
    rng = np.random.default_rng(0)
    texts = np.array(["plain", 'say "no"\nand, then\n"go"', "one\ntwo\nthree"])
    rows = texts[rng.integers(3, size=(400, 3))]
    csv.writer(file := StringIO(), lineterminator="\n").writerows([["a", "b", "c"], *rows])
    whole = catclust.read(StringIO(file.getvalue()), categorical="*")
    monkeypatch.setattr(source, "BLOCK_BYTES", 301)
    with workers(2):
        table = catclust.read(StringIO(file.getvalue()), categorical="*")
    assert table.shape == (400, 3)
    assert table.to_frame().equals(whole.to_frame())


def test_parquet_is_read_alike_a_few_columns_at_a_time(tmp_path, monkeypatch):
    frame = survey(300).rename(columns={"q1": "q0.part"}).set_axis(pd.RangeIndex(10, 310, name="who"))
    frame["q2"] = pd.Categorical(frame["q2"], ["tram", "never given", "car", "bus", "bike"], ordered=True)
    pq.write_table(pa.Table.from_pandas(frame), tmp_path / "in.parquet", row_group_size=7)
    monkeypatch.setattr(arrow, "_CELLS_AT_ONCE", 700)
    table, expected = catclust.read(tmp_path / "in.parquet"), catclust.read(frame.reset_index(), id="who")
    assert table.to_frame().equals(expected.to_frame())
    assert table.codebook.query("name == 'q2'")["levels"].tolist() == [
        expected.codebook.query("name == 'q2'")["levels"].item()
    ]


def test_numbers_are_spelled_as_arrow_spells_them():
    rng = np.random.default_rng(0)
    floats = rng.normal(size=3000) * 10.0 ** rng.integers(-8, 9, 3000)
    floats[:9] = [0, -0.0, np.nan, 1, -1, 1e-6, -4e-7, 100.5, 999_999_999.999999]
    columns = {"floats": floats, "whole": rng.integers(-1000, 1000, 3000) ** 2 - 100, "again": floats[::-1]}
    csv_output.write_csv(stream := BytesIO(), columns, header=False)
    expected = zip(*map(csv_output.fields, columns.values()), strict=True)
    assert stream.getvalue().decode().splitlines() == list(map(",".join, expected))
    csv_output.write_csv(stream := BytesIO(), {"a": np.array([np.inf, 2.5]), "b": np.array([2**63 - 1, 0])})
    assert stream.getvalue() == b"a,b\ninf,9223372036854775807\n2.5,0\n"


def test_words_stand_between_numbers_as_they_would_alone():
    words, codes = ["", "é,x", "=1", "w" * 300], np.arange(50, dtype=np.int8) % 4
    columns = {
        "coded": csv_output.coded_words(codes, words),
        "number": np.arange(50) - 3,
        "rarely": csv_output.coded_words(codes.astype(np.int32) * 20, [f"r{i}" for i in range(99)]),
        "blank": [None] * 50,
        "single": np.arange(50, dtype=np.float32) / 4,
    }
    csv_output.write_csv(stream := BytesIO(), columns, header=False)
    expected = zip(*map(csv_output.fields, columns.values()), strict=True)
    assert stream.getvalue().decode().splitlines() == list(map(",".join, expected))
    csv_output.write_csv(stream := BytesIO(), {"a": ["", ""]})
    assert stream.getvalue() == b"a\n\n\n"


def test_the_basis_is_the_same_a_few_columns_at_a_time(monkeypatch):
    rows = patterns.input_rows(catclust.read(survey(300)))
    arguments = rows, np.arange(rows.n_categories) % 5 == 0, np.arange(300) % 4 - 1, rows.weights
    whole = information.information(*arguments)
    monkeypatch.setattr(information, "_COLUMNS_AT_ONCE", 4)
    np.testing.assert_array_equal(information.information(*arguments), whole)


def test_quick_look_ups_equal_the_plain_ones():
    rng = np.random.default_rng(0)
    table, positions = rng.integers(-2, 100, 9, np.int8), rng.integers(-2, 9, (10_000, 3), np.int8)
    assert np.array_equal(translated(table, positions.T), table[positions.T])
    assert np.array_equal(has_value(positions), (positions != -1).any(axis=1))


def test_a_selection_keeps_a_few_rows_of_a_rare_class(monkeypatch):
    in_small_blocks(monkeypatch)
    classes = np.repeat([0, 1, -1], [5000, 30, 4])
    rows = selection.of_every_class(np.arange(len(classes)), classes, 100)
    assert np.bincount(classes[rows] + 1).tolist() == [4, 76, 20]


def test_a_very_tall_table_is_judged_on_rows_that_do_not_depend_on_their_order(monkeypatch):
    monkeypatch.setattr(thinning, "_VERY_TALL", 600)
    monkeypatch.setattr(thinning, "_ENOUGH_ROWS", 300)
    frame, parts = survey(900), []
    for ordered in (frame, frame.iloc[::-1]):
        table = catclust.read(ordered.reset_index(drop=True))
        model = catclust.KModes(3).fit(table)
        monkeypatch.setattr(thinning, "_ENOUGH_OF_A_GROUP", 200)
        assert thinning.thinned(model, table)[1] is table
        monkeypatch.setattr(thinning, "_ENOUGH_OF_A_GROUP", 20)
        judged, part = thinning.thinned(model, table)
        assert (part.n_rows, len(model.labels_)) == (300, 900)
        assert np.array_equal(judged.labels_, model.predict(part))
        parts.append((sorted(part.codes.tolist()), catclust.summarise(model, table).stability))
    assert parts[0] == parts[1]
