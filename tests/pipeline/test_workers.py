import time

from turnpoint.pipeline.workers import local_mapper


class SlowToCopy:
    def __reduce__(self):
        time.sleep(0.05)
        return int, ()


def test_a_worker_gets_its_work_as_it_was_when_handed_out():
    """Blocks share a monitor's caches, which the writer goes on filling meanwhile."""
    shared = {"first": SlowToCopy(), "second": SlowToCopy()}

    def work():
        yield shared
        shared["later"] = 0

    with local_mapper(2) as mapper:
        assert list(mapper(len, work())) == [2]
