import subprocess
import sys

import pandas as pd
import pytest

from catclust.cli import first_run, imports
from catclust.methods.forward.kernels import advance
from catclust.runtime.kernel_cache import is_yet_to_be_cached
from catclust.runtime.parallel import workers
from tests.support import planted


@pytest.fixture
def started(monkeypatch):
    processes, start = [], subprocess.Popen

    def recording(*arguments, **options):
        processes.append(start(*arguments, **options))
        return processes[-1]

    monkeypatch.setattr(subprocess, "Popen", recording)
    return processes


def test_once_the_tiny_table_is_fitted_no_second_process_starts(started):
    first_run.fit_tiny_table()
    assert not is_yet_to_be_cached(advance)
    with workers(2), first_run.compiling_ahead():
        assert not started


def test_a_run_needs_every_kernel_of_the_tiny_table_and_not_scipy_stats(tmp_path):
    script = """
import sys
from catclust.cli import first_run, running
from catclust.data.kernels import recode

def compiled():
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("catclust")]
    kernels = {own for module in modules for own in vars(module).values() if type(own) is type(recode)}
    return {(own, signature) for own in kernels for signature in own.signatures}

assert running.run(["cluster", sys.argv[1], "--categorical", "*", "-o", sys.argv[2]]) == 0
assert "scipy.stats" not in sys.modules
needed = compiled()
first_run.fit_tiny_table()
assert len(needed) > 15 and compiled() == needed, compiled() - needed

from sklearn.impute import SimpleImputer  # which uses the module that was put off
assert SimpleImputer(strategy="most_frequent").fit([[1], [2], [2]]).statistics_ == 2
"""
    pd.DataFrame(planted()[0]).add_prefix("q").to_csv(tmp_path / "in.csv", index=False)
    subprocess.run([sys.executable, "-c", script, tmp_path / "in.csv", tmp_path / "out"], check=True)


def test_the_second_process_needs_a_second_thread_and_ends_with_the_job(started, monkeypatch):
    monkeypatch.setattr(first_run, "is_yet_to_be_cached", lambda kernel: True)
    with workers(1), first_run.compiling_ahead():
        assert not started
    with pytest.raises(KeyError), workers(2), first_run.compiling_ahead():
        assert started[0].poll() is None
        raise KeyError
    assert started[0].returncode is not None


def test_a_module_that_is_put_off_comes_when_it_is_used(monkeypatch):
    monkeypatch.setitem(sys.modules, "colorsys", stand_in := imports._StandIn("colorsys"))
    from colorsys import rgb_to_hsv

    assert rgb_to_hsv(1, 0, 0) == (0, 1, 1)
    assert sys.modules["colorsys"] is not stand_in and stand_in.rgb_to_hsv is rgb_to_hsv
