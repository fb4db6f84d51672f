"""The container of a model file: a zip of one JSON document and some arrays."""

import io
import json
import math
import zipfile
from collections.abc import Mapping
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy

from catclust.runtime.arrays import Array
from catclust.runtime.errors import TooLargeError
from catclust.runtime.memory import require_memory

DOCUMENT = "model.json"
_MOST_DOCUMENT_BYTES = 200_000_000  # the names of several million columns
_MOST_MEMBERS = 100
_BYTES_PER_JSON_BYTE = 25  # as Python objects, at worst
_TYPES = ("|i1", "<i2", "<i4", "<i8", "<f8")


def write_archive(stream: BinaryIO, document: object, arrays: Mapping[str, Array]) -> None:
    """Write the zip. It holds no dates, so the same model gives the same bytes."""
    with zipfile.ZipFile(stream, "w") as archive:
        text = json.dumps(document, allow_nan=False, separators=(",", ":"))
        archive.writestr(zipfile.ZipInfo(DOCUMENT), text, zipfile.ZIP_DEFLATED, 1)
        for name, array in arrays.items():
            little_endian = np.asarray(array, array.dtype.newbyteorder("<"), order="C")
            member = zipfile.ZipInfo(f"{name}.npy")
            # Floats hardly shrink, and those of a million rows would take a second.
            if array.dtype.kind == "f":
                member.file_size = array.nbytes  # which tells whether it needs Zip64
                with archive.open(member, "w") as stored:
                    npy.write_array(stored, little_endian, (1, 0), allow_pickle=False)
            else:
                npy.write_array(content := io.BytesIO(), little_endian, (1, 0), allow_pickle=False)
                archive.writestr(member, content.getbuffer(), zipfile.ZIP_DEFLATED, 1)


class Archive:
    """Reads members only after checking their sizes. Anything malformed raises one of the usual errors."""

    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self._archive = archive
        members = archive.infolist()
        document_bytes = archive.getinfo(DOCUMENT).file_size
        if len(members) > _MOST_MEMBERS or document_bytes > _MOST_DOCUMENT_BYTES:
            raise TooLargeError(f"{name} is too large to be a catclust model. Fit the model again.")
        require_memory(
            2 * sum(member.file_size for member in members) + _BYTES_PER_JSON_BYTE * document_bytes,
            f"Loading {name}",
            "Raise the limit only if you trust the file.",
        )

    def document(self) -> Any:
        """The JSON document."""
        return json.loads(self._read(DOCUMENT))

    def has_array(self, name: str) -> bool:
        """Whether there is an array of this name."""
        return f"{name}.npy" in self._archive.namelist()

    def array(self, name: str, kind: str, n_dimensions: int) -> Array:
        """An array of integers (`kind` "i") or floats ("f"), whose header agrees with its size."""
        content = self._read(f"{name}.npy")
        header = io.BytesIO(content)
        if npy.read_magic(header) != (1, 0):
            raise ValueError(f"{name} is not in NPY format 1.0")
        shape, is_fortran, dtype = npy.read_array_header_1_0(header)
        if is_fortran or dtype.str not in _TYPES or dtype.kind != kind or len(shape) != n_dimensions:
            raise ValueError(f"{name} is of the wrong type")
        if math.prod(shape) * dtype.itemsize != len(content) - header.tell():
            raise ValueError(f"{name} is of the wrong size")
        return (
            np.frombuffer(content, dtype, offset=header.tell()).reshape(shape).astype(dtype.newbyteorder("="))
        )

    def _read(self, name: str) -> bytes:
        member = self._archive.getinfo(name)
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError(f"{name} is compressed in an unknown way")
        with self._archive.open(member) as stream:
            return stream.read(member.file_size)  # without a size, the stated one would not bound the work
