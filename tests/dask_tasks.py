"""Tasks for the workers of the test cluster, which import them from here."""

import os
import time

from catclust.runtime.errors import TooLargeError


class Counted:
    """An array that counts how often it is pickled."""

    def __init__(self, values):
        self.values, self.n_sent = values, 0

    def __reduce__(self):
        self.n_sent += 1
        return Counted, (self.values,)


def look_up(shared, task):
    data, offset = shared
    assert data.values.flags.writeable and data.values.flags.aligned  # or kernels would compile again
    return int(data.values[offset + task])


def after_a_nap(seconds, task):
    time.sleep(seconds)
    return task, os.getpid()


def refuse(refused, task):
    if task == refused:
        raise TooLargeError(f"Task {task} is too large.")
