"""Values on their way between processes."""

import pickle
from functools import cached_property
from typing import Any


class Parcel:
    """A pickled value, opened at most once in each process.

    Dask neither looks inside it for tasks and keys nor hands out its arrays as read-only or unaligned
    views, for which kernels would be compiled again.
    """

    def __init__(self, *pieces: bytes) -> None:
        self.pickled = b"".join(pieces)

    @classmethod
    def of(cls, value: Any) -> "Parcel":
        """Wrap `value`."""
        import cloudpickle  # comes with Dask

        return cls(cloudpickle.dumps(value, protocol=4))

    @cached_property
    def value(self) -> Any:
        """What was wrapped."""
        return pickle.loads(self.pickled)

    def __reduce__(self) -> tuple[Any, ...]:
        return Parcel, (self.pickled,)

    def __sizeof__(self) -> int:
        return len(self.pickled)  # Dask places tasks by the size of their inputs
