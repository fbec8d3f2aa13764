"""Waiting for a cluster that loses its workers. The sweeps' slow tests use a real one."""

from concurrent.futures import Executor, Future

import pytest

from rabound_exact.errors import RaboundWarning
from rabound_exact.parallel import tasks
from rabound_exact.parallel.cluster import has_lost_every_worker

LEFT = [(0, {"action": "add-worker"}), (1, {"action": "remove-worker"})]


class Cluster(Executor):
    """Passes for Dask's executor and its client. Tasks under 2 are answered, and the rest once `back`."""

    __module__ = "distributed.cfexecutor"

    def __init__(self, events, back=None):
        self._client, self.events, self.back = self, events, back
        self.looks, self.waiting = 0, []

    def submit(self, function, task):
        future = Future()
        if task < 2:
            future.set_result(function(task))
        else:
            self.waiting.append((future, function(task)))
        return future

    def nthreads(self):
        self.looks += 1
        if self.looks != self.back:
            return {}
        for future, answer in self.waiting:
            future.set_result(answer)
        return {"worker": 1}

    def get_events(self, _):
        return self.events


@pytest.fixture(autouse=True)
def _no_waiting(monkeypatch):
    monkeypatch.setattr(tasks, "_LOOK_SECONDS", 0)


def test_the_work_stops_with_one_warning_when_every_worker_is_gone():
    cluster = Cluster(LEFT)
    with pytest.warns(RaboundWarning, match="every Dask worker is gone") as caught:
        assert list(tasks.run_in_order(str, range(5), cluster)) == ["0", "1"]
        assert list(tasks.run_in_order(str, range(5), cluster)) == []
    assert len(caught) == 1 and all(future.cancelled() for future, _ in cluster.waiting)


@pytest.mark.parametrize(("events", "back"), [(LEFT, 10), ([], 100)], ids=["replaced", "still in a queue"])
def test_workers_that_are_yet_to_come_are_waited_for(events, back):
    assert list(tasks.run_in_order(str, range(4), Cluster(events, back))) == ["0", "1", "2", "3"]


def test_a_scheduler_that_does_not_answer_has_no_workers():
    assert has_lost_every_worker(Cluster(events=None)) and not has_lost_every_worker(Executor())
