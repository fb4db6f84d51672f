"""MLST and cgMLST allele profiles, as EnteroBase, GrapeTree, PubMLST and chewBBACA write them."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from catclust.data.reading import Decisions
from catclust.data.screening.cells import Cells, Sheet, matches

# No call: BIGSdb and EnteroBase marks, then chewBBACA's classes. Alleles are numbered from 1.
_NO_CALL = r"^(?:0|-\d*|N|LNF|PLOT[35]?|LOTSC|NIPH|NIPHEM|ALM|ASM|PAMA|PLNF)$"
_NEW_ALLELE = r"^(?:INF-\*?|\*)(\d+)$"
_ALLELE = r"^(?:\d+(?:\.0)?|[0-9a-f]{8,}|(?:INF-\*?|\*)\d+|NA|\?|)$"
_TYPE = re.compile(r"(?:cg|wg|r)?ST(?:_id)?|HC\d+.*|clonal[ _]complex|CC|lineage|LINcode", re.IGNORECASE)
_SAMPLE = ("#name", "#strain", "file", "name", "strain", "isolate", "sample", "id", "key", "sample id")


def is_profile(sheet: Sheet, suffix: str) -> bool:
    """Whether a table is a profile: it is called one or starts as one does, and holds allele numbers."""
    names = [name.lower() for name in sheet.names[:4]]
    typed = any(re.fullmatch(r"(cg|wg|r)?st", name) for name in names)
    if not (suffix in (".profile", ".profiles") or typed or names[0] in ("#name", "#strain", "file")):
        return False
    sample = sheet.cells.indices[:200, 1:]
    entries, positions = np.unique(sample, return_inverse=True)
    texts = sheet.cells.texts.take(entries)
    calls = matches(texts, f"{_ALLELE}|{_NO_CALL}")[positions.reshape(sample.shape)]
    loci = calls.mean(axis=0) > 0.9
    if loci.sum() < 5 or loci.mean() < 0.7:
        return False
    # A table of zeros and ones with a column called "file" or "st" is not one: 0 would go missing.
    zeros = matches(texts, "^0$")[positions].mean()
    return suffix.startswith(".profile") or (zeros < 0.1 and (typed or len(sheet.names) > 20))


def as_profile(sheet: Sheet, keep_marks: bool, decisions: Decisions) -> Sheet:
    """Every locus as labels, without the sample's name and type. `keep_marks`: the user says what is missing."""
    types = {j: "a type that sums up the loci" for j, name in enumerate(sheet.names) if _TYPE.fullmatch(name)}
    texts = sheet.cells.texts
    marks = () if keep_marks else tuple(texts.filter(matches(texts, _NO_CALL)).to_pylist())
    own = _name_column(sheet.names, types)
    decisions.add(
        None, "profile", "read as allele profiles, in which numbers are labels; --format csv screens it"
    )
    cells = sheet.cells
    if matches(texts, _NEW_ALLELE).any():  # chewBBACA marks an allele the first time it sees it
        encoded = pc.replace_substring_regex(texts, _NEW_ALLELE, r"\1").dictionary_encode()
        indices = encoded.indices.cast(pa.int32()).to_numpy()[cells.indices]
        cells = Cells(np.asfortranarray(indices), encoded.dictionary)
    return replace(sheet, cells=cells, id=own, left_out=types, missing=marks, alleles=True)


def _name_column(names: Sequence[str], types: dict[int, str]) -> int | None:
    named = [j for j, name in enumerate(names[:3]) if name.lower() in _SAMPLE]
    return named[0] if named else 0 if names[0] or 0 in types else None
