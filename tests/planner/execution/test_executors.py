import os
import signal
import socket
import sys
from itertools import count, islice
from pathlib import Path

import pytest
from threadpoolctl import threadpool_info

from planner.errors import InputError
from planner.execution import ExecutionError, open_executor, pool
from planner.execution.processes import _interrupts_deferred
from tests.planner.execution.cluster import cluster


@pytest.fixture(scope="module")
def two_processes():
    with open_executor(jobs=2) as executor:
        yield executor


@pytest.fixture(params=["serial", "processes"])
def executor(request):
    if request.param == "processes":
        yield request.getfixturevalue("two_processes")
    else:
        with open_executor() as serial:
            yield serial


# Tasks are lambdas and closures, which travel whole: a worker cannot import a test module.
def test_results_come_in_the_order_of_the_tasks(executor):
    told = []
    results = executor.map(lambda a, b: a * b, range(9), shared=3, progress=lambda *now: told.append(now))
    assert results == [3 * task for task in range(9)]
    assert told == [(done, 9) for done in range(1, 10)]
    assert executor.map(divmod, []) == []


def test_each_group_has_its_own_shared_data(executor):
    done = executor.as_completed(divmod, [(7, [2, 3]), (8, []), (9, [4, 5])])
    assert dict(done) == {2: (3, 1), 3: (2, 1), 4: (2, 1), 5: (1, 4)}


def test_tasks_are_drawn_only_as_workers_come_free(executor):
    tasks = count(1)
    assert len(list(islice(executor.as_completed(divmod, [(1, tasks)]), 5))) == 5
    assert next(tasks) <= 11


def test_an_error_in_a_task_is_raised_as_it_was(executor):
    def refuse(_, task):
        raise InputError(f"task {task} is bad")

    with pytest.raises(InputError, match="task 4 is bad"):
        executor.map(refuse, [4])


def test_blas_has_one_thread_in_a_task(executor):
    (threads,) = executor.map(lambda *_: {pool["num_threads"] for pool in threadpool_info()}, [0])
    assert threads == {1}


def test_libraries_that_a_worker_loads_later_get_one_thread(two_processes):
    assert two_processes.threads == 1
    names = ["NUMBA_NUM_THREADS", "MKL_NUM_THREADS"]
    assert two_processes.map(lambda _, name: os.environ[name], names) == ["1", "1"]


def test_shared_data_are_unpacked_once_by_each_worker(two_processes):
    def visit(visits, _):
        visits.append(None)
        return os.getpid(), len(visits)

    assert len(set(two_processes.map(visit, range(12), shared=[]))) == 12


def test_only_the_task_that_kills_its_worker_is_given_up():
    with open_executor(jobs=2) as executor:
        done = executor.as_completed(
            lambda _, task: os._exit(1) if task == 2 else -task, [(None, range(6))], on_crash=lambda _: "lost"
        )
        assert dict(done) == {0: 0, 1: -1, 2: "lost", 3: -3, 4: -4, 5: -5}


def test_a_worker_of_another_version_is_refused():
    with pytest.raises(ExecutionError, match=r"but this is 0\.0\.0.*Install the same version"):
        pool.run_task("0.0.0", "name", Path("unread"), pool.pack(1))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"jobs": 0}, "jobs is 0"),
        ({"jobs": -2}, "jobs is -2"),
        ({"jobs": 1.5}, "jobs is 1.5"),
        ({"jobs": 2, "scheduler": "unused"}, "not both"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        open_executor(**options)


def test_a_scheduler_without_dask_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "planner.execution.cluster", raising=False)
    with pytest.raises(InputError, match=r"microplan\[cluster\]"):
        open_executor(scheduler="unused")


def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("planner.execution.cluster.CONNECT_SECONDS", 0.3)
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{listener.getsockname()[1]}"
    with pytest.raises(ExecutionError, match=f'"{address}" cannot be reached: nothing answers'):
        open_executor(scheduler=address)
    with pytest.raises(ExecutionError, match="that is not an address"):
        open_executor(scheduler=" ")


def test_a_cluster_that_cannot_do_the_work_says_why(tmp_path, monkeypatch):
    with cluster(tmp_path, workers=0) as running:
        with monkeypatch.context() as patch, pytest.raises(ExecutionError, match="lacks microplan"):
            patch.setattr("planner.execution.cluster.PACKAGE", "a-package-that-is-not-installed")
            open_executor(scheduler=running.address)

        with open_executor(scheduler=running.address) as executor:
            with monkeypatch.context() as patch, pytest.raises(ExecutionError, match="has had no workers"):
                patch.setattr("planner.execution.cluster.SECONDS_WITHOUT_WORKERS", 0)
                executor.map(divmod, [1], shared=1)

            def tasks():
                yield 1
                running.scheduler.kill()
                yield 2

            with pytest.raises(ExecutionError, match=r"has gone|dropped the work"):
                list(executor.as_completed(divmod, [(1, tasks())]))


def test_a_full_temporary_folder_is_a_clear_error(two_processes, monkeypatch):
    def refuse(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", refuse)
    with pytest.raises(ExecutionError, match=r"temporary folder: No space left on device.*TMPDIR"):
        two_processes.map(divmod, [1], shared=1)


@pytest.mark.skipif(os.name != "posix", reason="needs signal masks")
def test_ctrl_c_cannot_reach_a_worker_from_its_first_moment(two_processes):
    def blocked(*_):
        return signal.SIGINT in signal.pthread_sigmask(signal.SIG_BLOCK, [])

    assert (two_processes.map(blocked, range(4)), blocked()) == ([True] * 4, False)


def test_ctrl_c_while_workers_start_comes_once_they_have():
    reached = []
    with pytest.raises(KeyboardInterrupt), _interrupts_deferred():
        signal.raise_signal(signal.SIGINT)
        reached.append("the end")
    assert reached
