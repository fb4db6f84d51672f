"""All that a kernel's machine code depends on, as a short name for the folder that it is kept in."""

import hashlib
import re
import sys
from functools import cache
from pathlib import Path

import llvmlite.binding as llvm
import numba
import numpy as np

from catclust.runtime.version import __version__

KEY_PATTERN = "[0-9a-f]" * 20
"""Matches the folder of any key, and nothing of the user's."""

_IMPORT = re.compile(r"^[ \t]*(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w.]+))", re.MULTILINE)
_SETTINGS = (
    "CPU_NAME",
    "CPU_FEATURES",
    "ENABLE_AVX",
    "OPT",
    "BOUNDSCHECK",
    "LOOP_VECTORIZE",
    "SLP_VECTORIZE",
)


@cache
def cache_key(module: str, file: Path) -> str:
    """The key of a module's kernels. Raises OSError if its source cannot be read.

    Compiled code holds the kernels that it calls and the constants that it uses, so the key covers every
    file of the package that the module imports, directly or not.
    """
    package = module.partition(".")[0]
    root = file.parents[module.count(".") + (file.stem == "__init__")]
    found, waiting = {file}, [file]
    while waiting:
        new = _imported_files(waiting.pop(), package, root) - found
        found |= new
        waiting += new
    sources = [(path.relative_to(root).as_posix(), _source(path)) for path in sorted(found)]
    return hashlib.sha256(repr((module, sources, _machine())).encode()).hexdigest()[:20]


@cache  # as it was at its first use, so that an upgrade during a session does not pass for the running code
def _source(file: Path) -> str:
    return file.read_text(encoding="utf-8", errors="replace")


@cache
def _imported_files(file: Path, package: str, root: Path) -> set[Path]:
    choices = []
    for parent, names, module in _IMPORT.findall(_source(file)):
        if (parent or module).partition(".")[0] == package:
            path = root.joinpath(*(parent or module).split("."))
            if path.is_dir():
                choices += [path / f"{name}.py" for name in ("__init__", *re.findall(r"\w+", names))]
            else:
                choices.append(path.with_suffix(".py"))
    return set(filter(Path.is_file, choices))


@cache
def _machine() -> tuple[str, ...]:
    """The processor, and the compiler with its settings."""
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell, so Numba uses none
        features = ""
    versions = (__version__, sys.version, numba.__version__, np.__version__, str(llvm.llvm_version_info))
    settings = (repr(getattr(numba.config, name, None)) for name in _SETTINGS)
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features, *versions, *settings
