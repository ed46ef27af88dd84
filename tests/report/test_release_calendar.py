"""The calendar of a rewound page, against the views that tell it for one day."""

from datetime import date, timedelta

import pytest

from support.briefs import brief_of
from support.workspaces import rows
from turnpoint.core.periods import first_day

pytestmark = pytest.mark.xdist_group("report")


@pytest.mark.parametrize(
    ("name", "days"),
    [
        ("growland", "2007-01-10 2007-03-29 2008-02-29 2009-08-31 2010-12-16"),
        ("quarterland", "1999-05-31 2010-02-28 2010-03-15"),
    ],
)
def test_it_expects_what_next_releases_does(request, name, days):
    workspace = request.getfixturevalue(name)
    with brief_of(workspace) as brief:
        for day in map(date.fromisoformat, days.split()):
            query = "SELECT series_id, period, expected_on FROM next_releases_as_of(?)"
            in_sql = {row for row in rows(workspace, query, day) if row[0] in brief.stored}
            ours = brief.rewound(day).due.items()
            assert {(name, first_day(own.period), own.expected_on) for name, own in ours} == in_sql


@pytest.mark.parametrize("name", ["growland", "quarterland"])
def test_a_series_goes_stale_on_the_day_that_freshness_says(request, name):
    workspace = request.getfixturevalue(name)
    query = "SELECT stale FROM store.freshness_on(?) WHERE series_id = ?"
    with brief_of(workspace) as brief:
        for series, due in brief.today().due.items():
            days = (due.stale_from - timedelta(days=1), due.stale_from)
            assert [rows(workspace, query, day, series) for day in days] == [[(False,)], [(True,)]]
