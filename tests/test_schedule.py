import random
import subprocess
import sys
from datetime import UTC, datetime

import pytest
from prefect.schedules import Cron

from turnpoint.errors import ConfigError
from turnpoint.flows.due_times import check_falls_due, last_due
from turnpoint.schedule import Schedule

FIELDS = ["0", "5", "7", "13", "31", "60", "*/5", "*/0", "1-3", "5-1", "1,2", "2030", "?"]
FIELDS += ["L", "LW", "L5", "15W", "5#2", "5#6", "mon", "jan", "R", "H", "h(0-2)", "x", "-1"]


def prefect_takes(line):
    try:
        Cron(line)
    except ValueError:
        return False
    return True


def passes_before_serving(cron):
    try:
        check_falls_due(Schedule.checked({"cron": cron}), datetime(2026, 11, 1, tzinfo=UTC))
    except ConfigError as error:
        return "never falls due" in str(error)
    return True


def test_the_lines_that_count_as_cron_are_those_that_prefect_takes():
    chance = random.Random(0)
    lines = ["@monthly", "@reboot", "monthly", "0 18 * * L5", "0 18 31 2 *"]
    for _ in range(1500):
        fields = range(chance.choice([4, 5, 5, 5, 6, 7, 8]))
        lines.append(" ".join(chance.choice(["*", "*", chance.choice(FIELDS)]) for _ in fields))
    ours = {line for line in lines if passes_before_serving(line)}
    assert ours == {line for line in lines if prefect_takes(line)}
    assert 100 < len(ours) < len(set(lines)) - 100


def test_the_other_spelling_of_a_last_friday_still_loads_and_can_be_served():
    schedule = Schedule(cron="0 18 * * 5L")
    assert Cron(schedule.cron).cron == "0 18 * * L5"
    now = datetime(2026, 11, 1, tzinfo=UTC)
    assert last_due(schedule, now) == datetime(2026, 10, 30, 18, tzinfo=UTC)


def test_checking_a_line_does_not_import_prefect():
    script = (
        "import sys; from turnpoint.schedule import Schedule; Schedule(cron='0 18 12 * *');"
        "assert 'prefect' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_hour_is_that_of_the_time_zone_on_the_day_it_fell_due():
    schedule = Schedule(cron="0 18 12 * *", timezone="Europe/Paris")
    due = last_due(schedule, datetime(2026, 11, 12, 16, 59, tzinfo=UTC))
    assert due == datetime(2026, 10, 12, 16, tzinfo=UTC)


def test_a_line_that_never_falls_due_is_not_served():
    with pytest.raises(ConfigError, match="never falls due"):
        check_falls_due(Schedule(cron="0 18 31 2 *"), datetime.now(UTC))


@pytest.mark.parametrize(
    ("cron", "due"),
    [
        ("* * * * * */20", datetime(2026, 10, 31, 23, 59, 40, tzinfo=UTC)),
        ("0 0 29 2 *", datetime(2024, 2, 29, tzinfo=UTC)),
        ("0 0 1 1 * 0 2030", None),
    ],
)
def test_the_last_time_due_is_found_however_near_or_far(cron, due):
    assert last_due(Schedule(cron=cron), datetime(2026, 11, 1, tzinfo=UTC)) == due
