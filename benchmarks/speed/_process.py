"""What a whole command costs, from the start of its process to the end (Linux and macOS)."""

import compileall
import os
import subprocess
import sys
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import catclust

ROOT = Path(__file__).resolve().parents[2]
PYTHON = (sys.executable,)
CATCLUST = (*PYTHON, "-m", "catclust")

# The command is a grandchild, since a child's peak memory starts from that of its parent.
_WATCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss)
"""


class Cost(NamedTuple):
    """Of one run."""

    seconds: float
    cpu_seconds: float
    gigabytes: float
    said: str  # on standard error

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s ({self.cpu_seconds:.1f} s of CPU), {self.gigabytes:.2f} GB"


@cache
def _compile_source() -> None:
    """As pip does when it installs."""
    compileall.compile_dir(Path(catclust.__file__).parent, quiet=2)


def cost(*command: str | Path, repeats: int = 1, **environment: str) -> Cost:
    """The quickest of some runs of a command, with further `environment` variables."""
    _compile_source()
    costs = []
    for _ in range(repeats):
        done = subprocess.run(
            [*PYTHON, "-c", _WATCHER, *command],
            env=os.environ | environment,
            cwd=ROOT,
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise SystemExit(done.stderr)
        seconds, cpu_seconds, peak = map(float, done.stdout.split())
        costs.append(
            Cost(seconds, cpu_seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e9, done.stderr)
        )
    return min(costs)


def in_turns(*commands: Sequence[str | Path], repeats: int, **environment: str) -> list[Cost]:
    """The quickest run of each command. They take turns, so that a slow spell hits all alike."""
    rounds = [[cost(*command, **environment) for command in commands] for _ in range(repeats)]
    return [min(own) for own in zip(*rounds, strict=True)]


def without_avx512() -> dict[str, str]:
    """The environment in which kernels use AVX2 alone; empty on a machine that has no AVX-512 anyway."""
    import llvmlite.binding as llvm

    if not llvm.get_host_cpu_features().get("avx512f"):
        return {}
    return {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma,+bmi,+bmi2,+popcnt,+lzcnt"}
