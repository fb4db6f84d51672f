"""Every registered estimator, with settings that keep a fit on a small table quick."""

from catclust.auto.registry import estimator_class

_QUICK = {"n_init": 4, "n_members": 12, "n_starts": 40, "max_clusters": 5}
# All three partitioners are tested in test_consensus.py; each costs a process per fit.
_OWN = {"consensus": {"algorithm": "cspa"}}


def quick(method, **settings):
    """The estimator of `method`, with those of `settings` that it has."""
    estimator = estimator_class(method)()
    known = estimator.get_params()
    chosen = _QUICK | _OWN.get(method, {}) | settings
    return estimator.set_params(**{name: value for name, value in chosen.items() if name in known})
