"""Whole commands on a synthetic PLINK set of 2,000 samples and 200,000 variants, beside PLINK 1.9."""

import shutil
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.common import Result
from benchmarks.speed._genomes import groups_found, growth, write_plink
from benchmarks.speed._process import CATCLUST, cost, in_turns, without_avx512


def run() -> Iterator[Result]:
    if shutil.which("plink1.9") is None:
        raise SystemExit("This benchmark needs plink1.9 on the PATH.")
    with TemporaryDirectory() as name:
        tenth, whole, out = (Path(name, stem) for stem in ("tenth", "whole", "out"))
        write_plink(tenth, 2000, 20_000)
        write_plink(whole, 2000, 200_000)
        peer = cost(
            "plink1.9", "--bfile", whole, "--distance", "square", "1-ibs", "flat-missing", "--out", out
        )
        expected = pd.read_csv(f"{out}.mdist", sep="\t", header=None).to_numpy()
        command = (*CATCLUST, "distances", "--metric", "alleles", "-o", f"{out}.tsv")
        small, ours = in_turns((*command, tenth), (*command, whole), repeats=3)
        lines = {"`distances --metric alleles`, PLINK set of 2,000 x 200,000 (100 MB)": ours}
        gap = np.abs(pd.read_csv(f"{out}.tsv", sep="\t", index_col=0).to_numpy() - expected).max()
        if environment := without_avx512():
            cost(*command, tenth, **environment)
            lines["The same without AVX-512"] = cost(*command, whole, **environment)
        for work, own in lines.items():
            is_met = own.seconds <= peer.seconds and own.gigabytes <= 0.6 and gap <= 1e-6
            yield Result(
                work, "no slower than PLINK, in 0.6 GB", f"{own}; PLINK {peer}; gap {gap:.0e}", is_met
            )
        yield growth(small, ours)

        command = (*CATCLUST, "cluster", "-o", str(out))
        small, clustered = in_turns((*command, tenth), (*command, whole), repeats=2)
        found, is_right = groups_found(out)
        work, ratio = "`cluster` on that set", clustered.seconds / ours.seconds
        yield Result(
            work,
            "the 4 populations, in 0.8 GB",
            f"{clustered}; {found}",
            is_right and clustered.gigabytes <= 0.8,
        )
        yield Result("The same, beside our `distances`", "2x", f"{ratio:.1f}x", ratio <= 2)
        yield growth(small, clustered)
