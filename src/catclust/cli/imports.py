"""A quicker import of scikit-learn.

It imports `scipy.stats`, and with that half of SciPy, for functions that our commands seldom reach. That is
a sixth of a short run.
"""

import gc
import sys
from importlib import import_module
from types import ModuleType
from typing import Any

_PUT_OFF = "scipy.stats"


class _StandIn(ModuleType):
    """Gives way to the real module as soon as anything is asked of it."""

    def __getattr__(self, name: str) -> Any:
        if name == "__file__":  # which `inspect` asks of every module
            raise AttributeError(name)
        self.leave()
        return getattr(import_module(self.__name__), name)

    def leave(self) -> None:
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]


def import_scikit_learn() -> None:
    """Import it, and leave `scipy.stats` to be imported when it is used, as SciPy does for its parts."""
    if "sklearn" in sys.modules:
        return
    sys.modules.setdefault(_PUT_OFF, stand_in := _StandIn(_PUT_OFF))
    gc.disable()  # imports create many objects, but no garbage
    try:
        import_module("sklearn.base")
    finally:
        stand_in.leave()
        gc.freeze()
        gc.enable()
