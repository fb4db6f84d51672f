"""The checks on the designs of the forward search paper, for any estimator that finds groups and outliers."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from benchmarks.common import Result
from catclust import simulate
from catclust.explain.scores import classification_rate

DESIGNS = [name for name in simulate.DESIGNS if name.startswith("groups")]
"""The 16 designs of section 3.1."""


def bayes_labels(simulation: simulate.Simulation) -> Any:
    """The likeliest group of each row under the true parameters."""
    levels = simulation.table.to_frame().to_numpy(int)
    log_likelihoods = np.log(simulation.probabilities)[:, np.arange(levels.shape[1]), levels].sum(axis=-1)
    return (log_likelihoods.T + np.log(simulation.shares)).argmax(axis=1)


def design_results(
    name: str,
    make_estimator: Callable[[], Any],
    seeds: Sequence[int] = range(100),
    designs: Sequence[str] = (*DESIGNS, "homogeneous"),
) -> Iterator[Result]:
    """One line for each design, from a synthetic data set for each of `seeds`."""
    for design in designs:
        runs = [_measure(make_estimator(), simulate.generate(design, seed)) for seed in seeds]
        mean = {figure: float(np.mean([run[figure] for run in runs])) for figure in runs[0]}
        least = 0.9 if design.startswith("groups6-levels2-noise20") else 0.95
        checks = [
            (f"right k {least:.0%}", f"{mean['right k']:.0%}", mean["right k"] >= least),
            ("clean rows as outliers under 0.5%", f"{mean['false']:.2%}", mean["false"] < 0.005),
        ]
        if design != "homogeneous":
            rates = f"{mean['rate']:.3f} against {mean['bayes']:.3f}"
            checks.append(("rate within 0.03 of Bayes", rates, mean["rate"] >= mean["bayes"] - 0.03))
        if design.endswith("noise10-outliers"):
            checks.append(("isolated 95%", f"{mean['isolated']:.0%}", mean["isolated"] >= 0.95))
            checks.append(("intermediate 80%", f"{mean['intermediate']:.0%}", mean["intermediate"] >= 0.8))
        targets, measured, met = zip(*checks, strict=True)
        yield Result(f"{name}, {design}", "; ".join(targets), "; ".join(measured), all(met))


def _measure(estimator: Any, simulation: simulate.Simulation) -> dict[str, float]:
    model, kinds = estimator.fit(simulation.table), simulation.kinds
    clean = kinds == "clean"
    truth = simulation.labels[clean]
    figures = {
        "right k": model.n_clusters_ == len(simulation.shares),
        "rate": classification_rate(truth, model.nearest_[clean]),
        "bayes": np.mean(bayes_labels(simulation)[clean] == truth),
        "false": np.mean(model.status_[clean] == "outlier"),
    }
    if not clean.all():
        figures["isolated"] = np.mean(model.status_[kinds == "isolated"] == "outlier")
        figures["intermediate"] = np.mean(model.status_[kinds == "intermediate"] != "member")
    return figures
