from concurrent.futures import CancelledError

import pytest

from catclust.runtime.parallel import check_cancelled, run_tasks, time_limit, workers


def endless(shared, task):
    while True:
        check_cancelled()


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_time_limit_ends_running_tasks_and_only_those(n_jobs):
    with pytest.raises(CancelledError), time_limit(0.02), workers(n_jobs):
        list(run_tasks(endless, None, range(3)))
    assert list(run_tasks(lambda _, task: task, None, range(3))) == [0, 1, 2]
