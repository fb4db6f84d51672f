"""The threads of a job."""

import threading

import pytest

from catclust.runtime.parallel import run_tasks, workers


def thread_of(_, task):
    return threading.current_thread()


def test_a_job_keeps_its_threads_even_after_a_task_has_failed():
    with workers(2):
        used = set(run_tasks(thread_of, None, range(20)))
        with pytest.raises(ZeroDivisionError):
            list(run_tasks(lambda _, task: 1 / task, None, range(20)))
        for _ in range(5):
            with workers():
                used |= set(run_tasks(thread_of, None, range(20)))
    assert len(used) <= 2 and threading.current_thread() not in used
    for thread in used:
        thread.join(10)
        assert not thread.is_alive()


def test_tasks_on_a_small_table_stay_on_the_calling_thread():
    with workers(2):
        assert set(run_tasks(thread_of, None, range(9), n_cells=100)) == {threading.current_thread()}


def test_an_iterator_of_tasks_is_read_only_a_little_ahead():
    tasks = iter(range(100))
    with workers(4):
        results = run_tasks(lambda _, task: -task, None, tasks, most_ahead=3)
        assert (next(results), next(tasks), next(results)) == (0, 3, -1)


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_an_error_in_getting_a_task_comes_in_its_turn(n_jobs):
    tasks, results = (1 // task for task in (1, 1, 0)), []
    with workers(n_jobs), pytest.raises(ZeroDivisionError):
        results.extend(run_tasks(lambda _, task: task, None, tasks))
    assert results == [1, 1]
