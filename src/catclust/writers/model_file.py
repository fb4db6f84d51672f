"""Saving and loading fitted models. docs/output.md describes the format."""

import zipfile
import zlib
from pathlib import Path
from tokenize import TokenError

import numpy as np
import pandas as pd

from catclust.data.assignment import Assignment, Status
from catclust.data.levels import code_type
from catclust.methods.base import CategoricalClusterer
from catclust.methods.fit import Fit
from catclust.methods.registry import method_name
from catclust.runtime.errors import CatclustError, TooLargeError
from catclust.runtime.version import __version__
from catclust.writers.archive import DOCUMENT, Archive, write_archive
from catclust.writers.model_rules import RULES, restored_rule, stored_rule
from catclust.writers.model_schema import restored_items, restored_schema, stored_items, stored_schema
from catclust.writers.output import PathName, atomic_file
from catclust.writers.settings import restored_estimator, stored_estimator
from catclust.writers.strict_json import records

FORMAT = "catclust-model"
FORMAT_VERSION = 2

_ROW_ARRAYS = {"nearest": "i", "status": "i", "probability": "f", "runner_up": "i", "outlier_score": "f"}
# What zipfile, json, NumPy and our own checks raise on content that is not what it should be.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, SyntaxError, TokenError),
    *(ValueError, TypeError, LookupError, AttributeError, OverflowError),
)


def save(model: CategoricalClusterer, path: PathName) -> None:
    """Write a fitted estimator to a file that `load` and ``catclust predict`` read.

    A model file keeps loading in later releases. A pickle of an estimator does not: it depends on internal
    modules, so use one only within one release.

    Parameters
    ----------
    model : estimator
        A fitted catclust estimator.
    path : str or path
        The file to write, a zip of JSON and arrays. It replaces an earlier one only once it is complete.

    See Also
    --------
    load : Read the file.

    Examples
    --------
    >>> import catclust, pathlib, tempfile
    >>> model = catclust.KModes(2).fit([["a", "x"], ["a", "x"], ["b", "y"]])
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     catclust.save(model, pathlib.Path(folder, "model.catclust"))
    ...     again = catclust.load(pathlib.Path(folder, "model.catclust"))
    >>> again.predict([["b", "y"]]).tolist()
    [1]
    """
    method_name(model)
    if not model.__sklearn_is_fitted__():
        raise CatclustError(f"This {type(model).__name__} is not fitted. Call fit before saving it.")
    schema, level_arrays = stored_schema(model.fit_.schema)
    rule, rule_arrays = stored_rule(model.fit_.rule)
    items, item_arrays = stored_items(model.fit_.items)
    row_arrays = {
        f"rows/{name}": np.asarray(
            values,
            np.float64 if kind == "f" else np.int8 if name == "status" else code_type(model.n_clusters_),
        )
        for name, kind in _ROW_ARRAYS.items()
        if (values := getattr(model.fit_.assignment, name)) is not None
    }
    document = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "written_by": __version__,
        **stored_estimator(model),
        "schema": schema,
        "items": items,
        "rule": rule,
        "evidence": records(model.evidence_),
        "notes": model.notes_,
    }
    with atomic_file(path) as stream:
        write_archive(stream, document, level_arrays | item_arrays | rule_arrays | row_arrays)


def load(path: PathName) -> CategoricalClusterer:
    """Read a model file that `save` or ``catclust cluster`` wrote, in this or an earlier release.

    Unlike unpickling, loading runs no code from the file.

    Parameters
    ----------
    path : str or path
        The model file.

    Returns
    -------
    estimator
        It predicts as the original did, and has its parameters, `n_clusters_`, `evidence_`, `notes_` and the
        attributes with one entry per fitted row. Trees and searches are not kept.

    See Also
    --------
    save : Write a model file.
    read : With ``like=model``, read new rows as the fitted ones were read.

    Examples
    --------
    >>> import catclust, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "model.catclust")
    ...     catclust.save(catclust.KModes(2).fit([["a", "x"], ["a", "x"], ["b", "y"]]), path)
    ...     catclust.load(path).labels_.tolist()
    [0, 0, 1]
    """
    try:
        stream = Path(path).open("rb")  # noqa: SIM115 (only a failure to open is reported this way)
    except OSError as error:
        raise CatclustError(f"Cannot open the model {path}: {error.strerror}.") from None
    with stream:
        if stream.read(2) != b"PK":
            raise _not_a_model(path)
        try:
            with zipfile.ZipFile(stream) as content:
                if DOCUMENT not in content.namelist():
                    raise _not_a_model(path)
                return _restored(Archive(content, str(path)), path)
        except (_Unreadable, TooLargeError):
            raise
        except _DAMAGE as error:
            cause = f"{error} is lacking" if isinstance(error, KeyError) else str(error)
            raise CatclustError(
                f"The model {path} is damaged ({cause[:200]}). Copy it again, or fit the model again."
            ) from None


class _Unreadable(CatclustError):
    """The file is not damaged, but is no model that this version knows."""


def _not_a_model(path: PathName) -> CatclustError:
    return _Unreadable(
        f"{path} is not a catclust model. Give the model.catclust that 'catclust cluster' wrote."
    )


def _restored(archive: Archive, path: PathName) -> CategoricalClusterer:
    document = archive.document()
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise _not_a_model(path)
    version = document["format_version"]
    if type(version) is not int or version < 1:
        raise ValueError("the format version is invalid")
    if version > FORMAT_VERSION or document["rule"] not in RULES:
        raise _Unreadable(
            f"The model {path} was written by a newer catclust (format version {version}), and catclust "
            f"{__version__} cannot read it. Upgrade catclust, or fit the model again."
        )
    model = restored_estimator(document)
    schema, rule = restored_schema(document["schema"], archive), restored_rule(document["rule"], archive)
    # Format 1 has no items: its models see the labels of the columns.
    items = restored_items(document["items"] if version > 1 else None, schema.levels, archive)
    rule.check(schema.levels.counts if items is None else items.n_levels)
    model.adopt(Fit(schema, rule, _restored_assignment(archive, rule.n_clusters), items))
    model.evidence_ = None if document["evidence"] is None else pd.DataFrame(list(document["evidence"]))
    model.notes_ = [str(note) for note in document["notes"]]
    return model


def _restored_assignment(archive: Archive, n_clusters: int) -> Assignment:
    arrays = {
        name: archive.array(f"rows/{name}", kind, 1)
        for name, kind in _ROW_ARRAYS.items()
        if name in ("nearest", "status") or archive.has_array(f"rows/{name}")
    }
    if len({len(values) for values in arrays.values()}) > 1 or n_clusters > len(arrays["nearest"]):
        raise ValueError("the fitted rows differ in number")
    bounds = {"nearest": (-1, n_clusters), "runner_up": (-1, n_clusters), "status": (0, len(Status))}
    for name, (low, high) in bounds.items():
        if name in arrays and not low <= arrays[name].min() <= arrays[name].max() < high:
            raise ValueError(f"the {name} of a fitted row is out of range")
        if name in arrays and name != "status":
            arrays[name] = arrays[name].astype(np.int64, copy=False)  # it may be stored in fewer bytes
    return Assignment(**arrays)
