"""A monitor's record against a chronology."""

from collections.abc import Mapping, Sequence
from datetime import date

from turnpoint.core.chronology import Chronology
from turnpoint.core.reading import Call, Outlook, Reading
from turnpoint.core.scores import Scorecard
from turnpoint.replay.calls import stands_in_recession
from turnpoint.replay.monitor import Monitor
from turnpoint.scoring.first_readings import FirstReadings, Outcomes
from turnpoint.scoring.outlook import MonthlyOutlooks
from turnpoint.scoring.scorecard import judge_calls

CallsAndReadings = tuple[Sequence[Call], Sequence[Reading]]


def scorecard(
    monitor: Monitor,
    chronology: Chronology,
    histories: Mapping[str, CallsAndReadings],
    outlooks: Sequence[tuple[date, Outlook]] = (),
) -> Scorecard:
    """`histories` has `vintages`, the monitor's own, and others whose calls are to be judged."""
    own_calls, own_readings = histories["vintages"]
    newest = own_readings[-1]
    scored = FirstReadings.of(own_readings).scored(chronology, newest.day)
    outcomes = Outcomes(scored.said, scored.probability, scored.truth)
    run_length = monitor.detector.periods_to_false_alarm(newest.step)
    given = [
        (day, outlook, stands_in_recession(own_calls, own_readings[0], day))
        for day, outlook in outlooks
    ]
    return Scorecard(
        chronology=chronology,
        name=str(monitor.rules.chronology.name),
        judgements={
            data: judge_calls(
                calls, readings, chronology, monitor.rules.lead_months, monitor.target
            )
            for data, (calls, readings) in histories.items()
        },
        months=outcomes.scores(),
        reliability=outcomes.reliability(),
        # Each false alarm costs two calls: its own, and the one that takes it back.
        expected_false_calls=2 * len(scored.truth) / run_length if run_length else None,
        scored_months=scored,
        outlook=MonthlyOutlooks.of(given).scores(chronology, newest.day),
    )
