"""A file where a folder should be stands for a read-only place: not even root can write into it."""

import os
import subprocess
import sys

import pytest

_SCRIPT = """
import numpy as np
from catclust.runtime.jit import kernel

@kernel
def first(values):
    return values[0]

print(first(np.ones(1)), first(np.full(1, 2)), len(first.stats.cache_misses))
"""


@pytest.fixture
def n_compiled(tmp_path):
    """Runs a program whose folder is read-only, and tells how many signatures it had to compile."""
    (tmp_path / "program.py").write_text(_SCRIPT)
    (tmp_path / "__pycache__").touch()
    (tmp_path / "temporary").mkdir()
    places = {"HOME": "home", "XDG_CACHE_HOME": "home/.cache", "TMPDIR": "temporary"}
    environment = os.environ | {name: str(tmp_path / place) for name, place in places.items()}
    environment.pop("NUMBA_CACHE_DIR", None)

    def run():
        command = [sys.executable, tmp_path / "program.py"]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert done.stdout.startswith("1.0 2 ") and not done.stderr, done.stderr
        return int(done.stdout.split()[-1])

    return run


def test_a_read_only_install_caches_at_home_and_mends_a_spoilt_cache(n_compiled, tmp_path):
    assert [n_compiled(), n_compiled()] == [2, 0]
    one, other = (tmp_path / "home").rglob("*.nbc")
    one.write_bytes(other.read_bytes())  # as two workers that compile at once can leave it
    assert n_compiled() == 1
    next((tmp_path / "home").rglob("*.nbi")).write_bytes(b"")
    assert [n_compiled(), n_compiled()] == [2, 0]


@pytest.mark.skipif(os.name != "posix", reason="needs owners of folders")
def test_without_a_home_only_a_private_temporary_folder_is_used(n_compiled, tmp_path):
    (tmp_path / "home").touch()
    assert [n_compiled(), n_compiled()] == [2, 0]
    (root,) = (tmp_path / "temporary").iterdir()
    root.chmod(0o777)
    assert n_compiled() == 2
