"""Which numbers of clusters are tried."""

from collections.abc import Callable, Sequence

from catclust.methods.auto.trials import Trial, Trials
from catclust.runtime.progress import stage

_PATIENCE = 4  # trials in a row that set no record before the search ends


def search(trials: Trials, most: int, counts: Sequence[int] = ()) -> None:
    """Try ever more clusters, up to `most`, while that sets records. Then close in on the best numbers.

    From ten on, the steps grow with the number, so that a hundred groups take about thirty trials. Given
    `counts`, only those are tried.
    """
    if counts:
        for n_clusters in (1, *counts):
            trials[min(n_clusters, most)]
        return
    n_clusters, n_misses = trials[1].n_clusters, 0
    with stage("Trying numbers of groups") as advance:
        while n_clusters < most and n_misses < _PATIENCE:
            ahead = _following(n_clusters, _PATIENCE - n_misses, most)  # these are tried whatever they give
            if ahead[0] not in trials.candidates:
                trials.candidates.make(ahead)
            n_clusters, earlier = ahead[0], trials.made
            n_misses = 0 if _sets_a_record(trials[n_clusters], earlier) else n_misses + 1
            advance(1)
        for merit in (lambda trial: trial.score, lambda trial: -trial.aic3):
            _close_in(trials, merit)


def _following(n_clusters: int, n_steps: int, most: int) -> list[int]:
    counts = [n_clusters]
    for _ in range(n_steps):
        counts.append(min(most, counts[-1] + max(1, counts[-1] // 5)))
    return counts[1:]


def _sets_a_record(trial: Trial, earlier: list[Trial]) -> bool:
    best = max(other.score for other in earlier)
    # A few clusters of very many groups may not yet pay for their labels.
    return trial.score > best or (best == 0 and trial.aic3 < min(other.aic3 for other in earlier))


def _close_in(trials: Trials, merit: Callable[[Trial], float]) -> None:
    """Halve the steps on both sides of the best trial, until its neighbours are tried."""
    while True:
        counts = [trial.n_clusters for trial in trials.made]
        place = counts.index(max(trials.made, key=merit).n_clusters)
        between = {(counts[place] + other) // 2 for other in counts[max(0, place - 1) : place + 2]}
        if not between - set(counts):
            return
        for n_clusters in sorted(between):
            trials[n_clusters]
