"""Codes in two bits a cell give what an array of them gives."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import catclust
from benchmarks.speed._genomes import write_alignment, write_plink
from catclust.cli.running import run
from catclust.data import compact, compact_kernels, sorting
from catclust.data.compact import CompactCodes
from catclust.data.levels import Levels
from catclust.data.patterns import Patterns
from catclust.data.sorting import canonical_ranks
from catclust.readers import source
from catclust.readers.sequences.similar import SimilarSequences, site_codes


@pytest.fixture
def both(monkeypatch):
    """Random codes, as compact ones and as an array."""
    monkeypatch.setattr(compact, "COMPACT_FROM", 0)
    monkeypatch.setattr(compact, "_CELLS_PER_BLOCK", 5000)
    rng = np.random.default_rng(0)
    bits, meanings = rng.integers(256, size=(300, 76), dtype=np.uint8), rng.integers(-1, 5, (301, 4), np.int8)
    codes = np.array([[meanings[j, row[j // 4] >> 2 * (j % 4) & 3] for j in range(301)] for row in bits])
    plain_columns = np.array([0, 7, 300])
    codes[:, plain_columns] = rng.integers(-1, 5, (300, 3))
    stored = CompactCodes.of(bits, meanings)
    return replace(stored, plain_columns=plain_columns, plain=codes[:, plain_columns]), codes


def test_any_part_is_that_of_the_array(both):
    stored, codes = both
    rows, columns = np.array([5, 2, 2, 299]), np.array([300, 7, 8, 7, 1])
    for key in (
        *(np.s_[:], np.s_[3], np.s_[:, 7], np.s_[rows, 9], np.s_[rows], np.s_[rows, 5:99], np.s_[::7, ::3]),
        *(np.s_[:, columns], np.s_[:, 2:2], np.s_[:, codes[0] > 1], np.ix_(rows, columns)),
    ):
        np.testing.assert_array_equal(stored[key], codes[key], strict=True)
    np.testing.assert_array_equal(
        stored.part(rows, columns).part([3, 0], [1, 4])[:], codes[[299, 5]][:, [7, 1]]
    )


@pytest.mark.parametrize("weights", [np.ones(300), np.arange(300.0) % 3, np.arange(300) / 8])
def test_counts_are_those_of_the_array(both, weights):
    labels = np.minimum(np.arange(300) - 3, 0) % 3 - (np.arange(300) == 9)
    found, expected = (Patterns(own, weights, np.full(301, 5)).counts(labels, 3) for own in both)
    np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize("columns", [np.arange(301), np.arange(1100) % 299])  # the second share stored ones
def test_sums_and_counts_of_columns_are_those_of_the_array(both, columns, monkeypatch):
    monkeypatch.setattr(compact_kernels, "MOST_ROWS", 100)
    stored, codes = both[0].part(columns=columns), np.ascontiguousarray(both[1][:, columns])
    offsets, per_level = np.arange(len(columns) + 1) * 5, np.random.default_rng(0).random(5 * len(columns))
    categories = (offsets[:-1] + codes)[codes >= 0]
    expected = np.where(codes >= 0, per_level[offsets[:-1] + codes], 0).sum(axis=1)
    for own in (stored, codes):
        np.testing.assert_allclose(compact.row_sums(own, offsets, per_level), expected, rtol=1e-13)
    np.testing.assert_array_equal(
        stored.count_levels(offsets), np.bincount(categories, minlength=offsets[-1])
    )


def test_recoding_shares_the_store(both):
    stored, codes = both
    columns, firsts, table = np.array([7, 7, 3, 299]), np.array([0, 6, 6, 0]), np.arange(12)[::-1] - 1
    recoded = compact.looked_up(stored, columns, firsts, table, np.int8)
    assert recoded.bits is stored.bits
    np.testing.assert_array_equal(recoded[:], table[firsts + 1 + codes[:, columns]])


def test_long_rows_that_open_alike_are_put_in_dictionary_order(monkeypatch):
    monkeypatch.setattr(sorting, "_CELLS_SORTED", 1)
    rng, codes = np.random.default_rng(0), np.zeros((40, 1500), np.int8)
    codes[:, [300, 800, 1499]] = rng.integers(-1, 2, (40, 3))
    expected = np.unique(codes, axis=0, return_inverse=True)[1].ravel()
    np.testing.assert_array_equal(canonical_ranks(codes, np.full(1500, 2)), expected)


def test_columns_are_alike_if_their_labels_are():
    levels = Levels.of_texts([["a", "b"], ["a"], [], ["a", "b"], list("abcdefgh"), list("abcdefgi"), ["a"]])
    assert [own.tolist() for own in levels.alike] == [[0, 1, 2, 4, 5], [0, 1, 2, 0, 3, 4, 1]]


@pytest.mark.parametrize("shape", [(1, 1), (7, 262), (8, 515)])
def test_columns_are_turned_into_rows(shape):
    values = np.random.default_rng(0).integers(4, size=shape, dtype=np.uint8)

    def packed(rows):
        padded = np.pad(rows, ((0, 0), (0, -rows.shape[1] % 4)))
        return np.ascontiguousarray(sum(padded[:, step::4] << 2 * step for step in range(4)))

    bits, by_column = np.zeros_like(packed(values)), packed(values.T)
    by_column.flags.writeable = False
    compact_kernels.turn(by_column, 0, bits)
    np.testing.assert_array_equal(bits, packed(values))


def test_sequences_come_back_as_they_were(monkeypatch):
    monkeypatch.setattr(compact, "COMPACT_FROM", 0)
    rng, table = np.random.default_rng(0), np.full(256, -1, np.int8)
    table[list(b"ACGT")] = range(4)
    letters = np.where(rng.random((30, 1001)) < 0.05, rng.choice(list(b"CGTN"), (30, 1001)), ord("A"))
    letters[:5, 500], letters[:4, 501] = list(b"ACGTN"), list(b"TGCA")
    texts = [bytes(row) for row in letters.tolist()]
    kept = SimilarSequences([*texts, b"C" * 1001, b"AC"])
    assert list(kept) == [*texts, b"C" * 1001, b"AC"] and kept.n_bytes < 20_000
    stored = site_codes(kept[:30], table)
    assert 500 in stored.plain_columns
    np.testing.assert_array_equal(stored[:], table[letters])


@pytest.mark.parametrize("name", ["set.bed", "genomes.fa"])
def test_commands_write_the_same_without_unpacking_the_table(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_plink(Path("set"), 40, 4201, fst=0.1)
    with Path("set.bed").open("r+b") as bed:  # one variant without a call, and one that does not vary
        bed.write(b"\x6c\x1b\x01" + b"\x55" * 10 + b"\xff" * 10)
    write_alignment(Path("genomes.fa"), 32, 6001)
    results, shapes, unpacked = [], [], CompactCodes.array.func
    monkeypatch.setattr(CompactCodes.array, "func", lambda own: shapes.append(own.shape) or unpacked(own))
    for least, block_bytes in ((compact.COMPACT_FROM, source.BLOCK_BYTES), (160_000, 4099)):
        monkeypatch.setattr(compact, "COMPACT_FROM", least)
        monkeypatch.setattr(source, "BLOCK_BYTES", block_bytes)
        assert run(["cluster", name, "-k", "4", "-o", "out"]) == 0
        assert run(["distances", name, "--metric", "alleles", "-o", "alleles.tsv"]) == 0
        assert run(["distances", name, "--counts", "--to", "mst", "-o", "tree.tsv"]) == 0
        results.append({file.name: file.read_bytes() for file in Path().rglob("*.?sv")})
    assert results[0] == results[1] and not [shape for shape in shapes if shape[1] > 4200]
    table = catclust.read(name)
    assert isinstance(table.stored, CompactCodes) and isinstance(table.codes, np.ndarray)
    model = catclust.KModes(4, n_init=1).fit(table)
    np.testing.assert_array_equal(model.predict(catclust.read(name, like=model)), model.labels_)
