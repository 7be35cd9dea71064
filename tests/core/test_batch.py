import os
import pickle
import time
from functools import partial
from pathlib import Path, PureWindowsPath

import pytest

from geonet.core import batch
from geonet.core.errors import GeonetError, InputError

TASKS = {f"key{number}": number for number in range(6)}


def test_an_interrupted_batch_resumes_without_repeating_work(tmp_path):
    done = []

    def work(number, stop_at=None):
        if number == stop_at:
            raise KeyboardInterrupt
        done.append(number)
        return number**2

    with pytest.raises(KeyboardInterrupt):
        list(batch.run_batch(partial(work, stop_at=4), TASKS, store=tmp_path, processes=1))
    (tmp_path / "key1.result").write_bytes(b"damaged")
    results = list(batch.run_batch(work, TASKS, store=tmp_path, processes=1))
    assert results == [(key, number**2) for key, number in TASKS.items()]
    assert done == [0, 1, 2, 3, 1, 4, 5]
    assert list(tmp_path.iterdir()) == []


def test_one_failure_does_not_stop_the_rest(tmp_path):
    def work(number):
        if number == 1:
            raise InputError("a bad one")
        return 6 // number

    results = [each for _, each in batch.run_batch(work, TASKS, store=tmp_path, processes=1)]
    assert isinstance(results[0], GeonetError)
    assert "ZeroDivisionError" in str(results[0])
    assert [str(results[1]), *results[2:]] == ["a bad one", 3, 2, 1, 1]


def process_id_once_helped(task):
    """The second task waits until another process has done the last."""
    number, flag = task
    if number == 5:
        flag.touch()
    for _ in range(1200):
        if number != 1 or flag.exists():
            break
        time.sleep(0.05)
    return os.getpid()


def test_a_long_batch_uses_other_processes(tmp_path, monkeypatch):
    monkeypatch.setattr(batch, "_PROCESS_START_SECONDS", 0)
    tasks = {key: (number, tmp_path / "helped") for key, number in TASKS.items()}
    results = dict(batch.run_batch(process_id_once_helped, tasks, store=tmp_path, processes=2))
    assert list(results) == list(TASKS)
    assert results["key0"] == os.getpid() != results["key5"]


def test_a_pool_may_be_asked_for_more_processes_than_windows_allows():
    batch._pool_of(100).shutdown()


def test_paths_reach_a_worker_as_its_own_kind():
    _, task = pickle.loads(batch._packed(str, [PureWindowsPath(r"data\demand.csv")]))
    assert task == [Path("data", "demand.csv")]


def test_a_worker_with_another_version_says_so():
    with pytest.raises(InputError, match="same version"):
        batch._attempt_packed(batch._packed(str, 1), "0.0.1")
