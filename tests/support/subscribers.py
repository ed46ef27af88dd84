"""Monthly runs on any day, with messages collected in place of being sent."""

from collections import defaultdict
from datetime import date

from turnpoint.errors import SourceError
from turnpoint.pipeline import run as runs
from turnpoint.pipeline import stages
from turnpoint.pipeline.workers import map_here
from turnpoint.tasks import publishers


class Killed(BaseException):
    """Like a kill, it passes every handler."""


class Subscribers:
    def __init__(self):
        self.received, self.down, self.kill_after = defaultdict(list), set(), None

    def send(self, destination, message):
        if message is None:
            return
        if destination in self.down:
            raise SourceError("not delivered")
        if self.kill_after is not None:
            if self.kill_after == 0:
                self.kill_after = None
                raise Killed
            self.kill_after -= 1
        self.received[destination].append(message)

    def titles(self, destination):
        """Those received since the last look."""
        messages = self.received.pop(destination, [])
        return [message.title.removeprefix("turnpoint: ") for message in messages]

    def run(self, workspace, as_of=None, offline=True):
        return stages.monthly(self._tasks, workspace.folder, as_of, offline)

    def backfill(self, workspace, end=None):
        return stages.backfill(self._tasks, workspace.folder, None, end, (), True)

    @property
    def _tasks(self):
        return stages.Tasks(publishers.fetch, map_here, lambda folder: None, self.send)


def set_today(monkeypatch, day):
    class Calendar(date):
        @classmethod
        def today(cls):
            return date.fromisoformat(str(day))

    monkeypatch.setattr(runs, "date", Calendar)
