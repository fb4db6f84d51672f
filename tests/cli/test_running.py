import os
import signal
import subprocess
import sys
import threading
import warnings

import numba

import catclust
from catclust.cli import console
from catclust.cli.running import run
from catclust.runtime.progress import stage

PROGRAM = [sys.executable, "-m", "catclust"]


def test_version_and_help(capsys):
    assert run(["--version"]) == 0
    assert capsys.readouterr().out == f"catclust {catclust.__version__}\n"
    assert run([]) == 0
    assert "cluster" in capsys.readouterr().out


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *PROGRAM[1:], "cluster", "--help"],
        capture_output=True,
        text=True,
    )
    assert "--method" in done.stdout
    assert not {"numpy", "numba", "rich"} & set(done.stderr.split())


def test_a_closed_pipe_is_one_message():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*PROGRAM, "--help"], stdout=writing, stderr=subprocess.PIPE, text=True)
    os.close(writing)
    assert done.returncode == 2
    assert done.stderr == "Error: Standard output was closed before everything was written.\n"


def test_ctrl_c_ends_work_that_does_not_notice_it():
    script = """
import signal, time
from catclust.cli import running
signal.signal(signal.SIGINT, lambda *_: None)
running.run = lambda arguments: print(flush=True) or time.sleep(60)
running.main()
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130


def test_warnings_and_compiling_are_plain_lines(capsys):
    with console.reporting_to_console():
        warnings.warn("Look\x1b again.", catclust.CatclustWarning, stacklevel=1)
        numba.njit(lambda: 1)()
        numba.njit(lambda: 2)()
    first, second = capsys.readouterr().err.splitlines()
    assert first == r"Warning: Look\x1b again."
    assert second.startswith("Compiling")


def test_only_long_work_shows(capsys, monkeypatch):
    with console.reporting_to_console(), stage("Quick"):
        pass
    assert capsys.readouterr().err == ""
    lines, told = [], threading.Event()
    monkeypatch.setattr(console, "_SECONDS_BEFORE_LINE", 0)
    monkeypatch.setattr(console, "tell", lambda text: (lines.append(text), told.set()))
    with console.reporting_to_console(), stage("Slow"):
        told.wait(30)
    assert lines == ["Slow..."]
