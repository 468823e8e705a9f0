import os
import time
import warnings
from contextlib import closing
from dataclasses import replace

import numpy as np

import wordstrata
from support import snapshot, write_config, write_table
from wordstrata.compute.cache import Cache
from wordstrata.compute.head_start import HeadStart
from wordstrata.compute.tasks import Task, run_tasks
from wordstrata.compute.workers import using_workers
from wordstrata.run import extracting


def tasks_that_leave_files(folder, count):
    def work(number):
        (folder / str(number)).touch()
        time.sleep(0.1)
        return {"number": number, "process": os.getpid()}

    task = Task(name="n", version=(1,), function=work, inputs={})
    return [replace(task, inputs={"number": number}) for number in range(count)]


def test_tasks_run_meanwhile_and_the_rest_is_left_for_later(tmp_path):
    cache, tasks = Cache(tmp_path / "cache"), tasks_that_leave_files(tmp_path, 600)
    with using_workers(2, None), closing(HeadStart(cache)) as head_start:
        head_start.start(tasks, cores=1)
        deadline = time.monotonic() + 120
        while not (tmp_path / "2").exists() and time.monotonic() < deadline:
            time.sleep(0.02)
        head_start.finish()
    assert 3 <= len(list(tmp_path.glob("cache/n/*/*"))) < 600
    results = run_tasks("", [*tasks[:3], tasks[-1]], cache)
    assert [int(it["number"]) for it in results] == [0, 1, 2, 599]
    assert [it["process"] == os.getpid() for it in results] == [False, False, False, True]


def test_giving_up_says_nothing(tmp_path):
    with warnings.catch_warnings(record=True) as shown:
        warnings.simplefilter("always", UserWarning)
        with using_workers(2, None), closing(HeadStart(Cache(tmp_path / "cache"))) as head_start:
            head_start.start(tasks_that_leave_files(tmp_path, 600), cores=1)
    assert not [it for it in shown if it.category is UserWarning]


def test_a_head_start_changes_no_byte_of_a_site(tmp_path, monkeypatch):
    random, started = np.random.default_rng(0), []
    rows = [{"text": f"A cell {at}.", "sense": "ab"[at % 2]} for at in range(30)]
    write_table(tmp_path / "corpus.csv", rows)
    for name in "ab":
        np.save(tmp_path / f"{name}.npy", random.normal(size=(30, 2, 8)))
    config, finish = write_config(tmp_path, models=["a.npy", "b.npy"]), HeadStart.finish

    def noting(head_start):
        finish(head_start)
        started.extend(tmp_path.glob("cache-1/orders/*/*"))

    monkeypatch.setattr(HeadStart, "finish", noting)
    for cores in (0, 1):
        monkeypatch.setenv("WORDSTRATA_CACHE", str(tmp_path / f"cache-{cores}"))
        monkeypatch.setattr(extracting, "free_cores", lambda _, cores=cores: cores)
        wordstrata.build(config, tmp_path / f"site-{cores}", jobs=1 + cores)
    assert started
    assert snapshot(tmp_path / "site-0") == snapshot(tmp_path / "site-1")
