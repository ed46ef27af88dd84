"""Years of operation, mistakes and kills, against a plain model. HISTORIES sets how many."""

import os
import random
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import count

import pytest

from support import toy_detector
from support.subscribers import Killed, Subscribers, set_today
from support.workspaces import clone, first_is_quick, workspace, write_vintages
from turnpoint.archive.access import reading, writing
from turnpoint.archive.database import Database
from turnpoint.errors import DataError

HISTORIES = int(os.environ.get("HISTORIES", "6"))
STEPS = 10
RESULTS = (
    "observations",
    "readings",
    "signals",
    "calls",
    "alarms",
    "alarm_revisions",
    "parameters",
)
RESULTS += ("contributions", "scorecard_turns")


@dataclass
class File:
    day: date
    values: dict
    appended: bool


def period(number):
    return date(2000 + number // 12, number % 12 + 1, 1)


def standing(files):
    """The model: the last whole file of each day, with appended ones laid over it in order."""
    vintages, current = {}, {}
    for file in sorted(files, key=lambda file: file.day):
        vintages[file.day] = current = (current if file.appended else {}) | file.values
    return vintages


def spelt_out(stored, views, condition=""):
    columns = "COLUMNS(lambda c: c NOT IN ('timing', 'withdrawn'))"
    with reading(stored.folder) as database:
        return {
            v: database.rows(f"SELECT {columns} FROM {v} {condition} ORDER BY ALL") for v in views
        }


class Office(Subscribers):
    def __init__(self, seed, blank, folder, monkeypatch):
        super().__init__()
        self.random, self.blank, self.monkeypatch = random.Random(seed), blank, monkeypatch
        self.stored, self.copies = clone(blank, folder / "w"), (folder / str(n) for n in count())
        self.files, self.record, self.months = [], [], 3
        self.urls, self.confirm, self.heard, self.last_heard = ["a"], 1, {}, None
        self.configure()
        self.store(self.publication(3), self.figures(range(3)))
        self.monthly()

    def publication(self, months):
        return period(months) + timedelta(4)

    def figures(self, numbers):
        return {period(n): self.random.choice([-2.0, -1.0, 1.0, 2.0, 3.0]) for n in numbers}

    def configure(self):
        self.monitor = f'[monitors.m]\ndetector = "toy"\ninputs = ["X"]\nconfirm = {self.confirm}\n'
        workspace(self.stored.folder, f"{self.monitor}[notify]\nurls = {self.urls}")

    def store(self, day, values, appended=False, force=True):
        set_today(self.monkeypatch, self.publication(self.months) + timedelta(20))
        path = write_vintages(self.stored.folder / "x.csv", {day: values})
        if self.stored.import_files(path, append=appended, force=force).new_vintages:
            self.files.append(File(day, values, appended))

    def newest_by(self, day):
        vintages = standing(self.files)
        return vintages.get(max((other for other in vintages if other <= day), default=None), {})

    def release(self):
        """Sometimes after many months, so that runs are missed."""
        known, self.months = self.months, self.months + self.random.choice([1, 1, 2, 12])
        new, day = (
            self.figures(range(known - self.random.choice([0, 1]), self.months)),
            self.publication(self.months),
        )
        appended = self.random.random() < 0.4
        self.store(day, new if appended else self.newest_by(day) | new, appended)

    def late_vintage_or_reissue(self):
        months = self.random.randint(3, self.months)
        day = self.publication(months) + timedelta(self.random.choice([0, 0, 9]))
        if self.files and self.random.random() < 0.5:
            day = self.random.choice(self.files).day
            months = 12 * (day.year - 2000) + day.month - 1
        new, appended = self.figures([months - 1]), self.random.random() < 0.3
        self.store(day, new if appended else self.newest_by(day) | new, appended)

    def wrong_file(self):
        day, stub = self.publication(self.months) + timedelta(15), self.figures([0])
        if len(self.newest_by(day)) > 2 and len(self.newest_by(day - timedelta(1))) > 2:
            with pytest.raises(DataError, match="drops"):
                self.store(day, stub, force=False)
        if self.random.random() < 0.5:
            self.store(day, stub)

    def undo(self):
        if len(self.files) > 1:
            self.stored.undo()
            self.files.pop()

    def change_settings(self):
        self.confirm = 3 - self.confirm
        self.configure()

    def change_destinations(self):
        self.urls = self.random.sample("abc", self.random.randint(1, 2))
        self.down = set(self.random.sample("abc", self.random.randint(0, 1)))
        self.configure()

    def catch_up(self):
        self.backfill(self.stored)

    def kill(self):
        if self.random.random() < 0.4:
            self.release()
            self.kill_after = self.random.randint(0, 1)
            with suppress(Killed):
                self.monthly()
            self.kill_after = None
            return
        steps, fatal, execute = count(), self.random.randint(0, 30), Database.execute

        def dying(database, query, *parameters):
            if next(steps) == fatal:
                raise Killed
            execute(database, query, *parameters)

        with self.monkeypatch.context() as patch, suppress(Killed):
            patch.setattr(Database, "execute", dying)
            self.random.choice([self.catch_up, self.release, lambda: self.run(self.stored)])()

    def send(self, destination, message):
        # Each run first checks its destinations: a new one then starts from what any last heard.
        self.heard.setdefault(destination, self.last_heard)
        super().send(destination, message)
        if message and (told := re.search(r"The standing phase is (\w+)", message.body)):
            self.heard[destination] = self.last_heard = told[1]

    def monthly(self):
        self.run(self.stored)
        fresh = workspace(clone(self.blank, next(self.copies)).folder, self.monitor)
        fresh.import_files(write_vintages(fresh.folder / "x.csv", standing(self.files)))
        self.backfill(fresh)
        ours = spelt_out(self.stored, (*RESULTS, "status"))
        assert ours == spelt_out(fresh, ours)
        phase = ours["status"][0][3]
        if self.last_heard is None:
            self.heard, self.last_heard = dict.fromkeys(self.urls, phase), phase
        assert {self.heard[url] for url in set(self.urls) - self.down} <= {phase}

    def check(self):
        found = spelt_out(self.stored, ("observations", "live_record"))
        for day, values in standing(self.files).items():
            rows = found["observations"]
            assert {
                p: v for _, p, v, first, end in rows if first <= day < (end or date.max)
            } == values
        assert set(self.record) <= set(found["live_record"])
        self.record = found["live_record"]


@pytest.fixture(scope="module")
def blank(tmp_path_factory):
    stored = workspace(tmp_path_factory.mktemp("blank"))
    with writing(stored.folder):
        return stored


@pytest.mark.parametrize("seed", first_is_quick(range(HISTORIES)))
def test_the_archive_the_record_and_the_subscribers_stay_right(seed, blank, tmp_path, monkeypatch):
    toy_detector.install(tmp_path / "plugins", monkeypatch)
    office = Office(seed, blank, tmp_path, monkeypatch)
    weights = {
        office.release: 6,
        office.monthly: 3,
        office.late_vintage_or_reissue: 3,
        office.kill: 2,
    }
    weights |= {office.wrong_file: 1, office.undo: 2, office.catch_up: 1}
    weights |= {office.change_settings: 1, office.change_destinations: 2}
    for step in [*office.random.choices([*weights], [*weights.values()], k=STEPS), office.monthly]:
        print(step.__name__)
        step()
        office.check()
