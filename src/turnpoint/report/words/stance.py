"""The one set of sentences that tells a stance: on the terminal, in the feed and in messages."""

from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple, Self

from turnpoint.core.chronology import TurnKind
from turnpoint.core.frequency import Frequency
from turnpoint.core.periods import month_of
from turnpoint.core.reading import HORIZONS, Outlook, Stance
from turnpoint.core.target import TARGETS, Target
from turnpoint.report.words.nowcast_lines import describe_nowcast, growth_in_words
from turnpoint.report.words.outlook import describe_outlook
from turnpoint.report.words.wording import (
    NOTHING,
    day_in_words,
    paragraph,
    percent,
    period_in_words,
)

Record = Mapping[str, Any]
"""A row of a view."""

STATUS_COLUMNS = ("monitor", "phase", "since", "prob.", "period", "as of", "timing")
CAUSES = {
    "new_data": "new data",
    "data_revision": "revised data",
    "reestimation": "re-estimated parameters",
}


class TurnName(NamedTuple):
    article: str
    noun: str
    call: str
    """The name for a call of it."""

    def __str__(self) -> str:
        return f"{self.article} {self.noun}"


_TURN_NAMES = {
    ("recession", "peak"): TurnName("a", "peak", "peak call"),
    ("recession", "trough"): TurnName("a", "trough", "trough call"),
    ("slowdown", "peak"): TurnName("a", "slowdown", "slowdown call"),
    ("slowdown", "trough"): TurnName("the", "end of the slowdown", "all-clear"),
}


def turn_name(target: Target, kind: TurnKind) -> TurnName:
    """To a reader, a bare "peak" is the start of a recession."""
    return _TURN_NAMES[target.name, kind]


class StanceInWords(NamedTuple):
    """It works nothing out: each field is as the run stored it."""

    target: Target
    in_downturn: bool
    note: str | None
    period: int | None = None
    """None if there is no reading."""
    step: int = 1
    probability: float | None = None
    statistic: float = 0
    threshold: float = 0
    watch: bool = False
    held: bool = False
    since: date | None = None
    turn: int | None = None
    outlook: Outlook | None = None

    @classmethod
    def of(cls, target: Target, stance: Stance) -> Self:
        reading = stance.reading
        if reading is None:
            return cls(target, stance.recession, stance.note)
        return cls(
            target,
            stance.recession,
            stance.note,
            period=reading.period,
            step=reading.step,
            probability=reading.probability,
            statistic=reading.statistic,
            threshold=reading.threshold,
            watch=stance.watch,
            held=stance.held,
            since=stance.last_call.called_on if stance.last_call else None,
            turn=stance.turn,
            outlook=stance.outlook,
        )

    @classmethod
    def of_status(cls, status: Record) -> Self:
        target, in_downturn = TARGETS[status["target"]], status["phase"] == "recession"
        if status["state"] != "ready":
            return cls(target, in_downturn, status["note"])
        outlook = {months: status[f"outlook_{months}"] for months in HORIZONS}
        return cls(
            target,
            in_downturn,
            status["note"],
            period=month_of(status["period"]),
            step=Frequency.named(status["frequency"]),
            probability=status["probability"],
            statistic=status["statistic"],
            threshold=status["threshold"],
            watch=status["watch"],
            held=status["held"],
            since=status["since"],
            turn=month_of(status["turn"]) if status["turn"] else None,
            outlook=None if None in outlook.values() else outlook,
        )

    @property
    def phase(self) -> str:
        return self.target.phase(self.in_downturn)

    @property
    def state(self) -> str:
        """The watch if there is one, so that the word never contradicts the number beside it."""
        if self.period is None:
            return "no reading"
        return self.target.watch(self.in_downturn) if self.watch else self.phase

    @property
    def level(self) -> str:
        """The number that its chart shows."""
        if self.period is None:
            return NOTHING
        if self.probability is None:
            return f"{self.statistic:z.3g} against a limit of {self.threshold:.3g}"
        return percent(self.probability)

    @property
    def measure(self) -> str:
        if self.probability is None:
            return f"the statistic is {self.level}"
        return f"the probability of {self.target.name} is {self.level}"

    def headed_by(self, monitor: str) -> str:
        """All of it, for where no heading has named the state."""
        if self.period is None:
            return f"{monitor} has no reading: {self.note}."
        opening = f"{monitor} {'is on' if self.watch else 'reads'} {self.state}."
        return paragraph(opening, self.lead, self.outlook_sentence)

    @property
    def lead(self) -> str:
        if self.period is None:
            return f"It gave no reading: {self.note}."
        period = period_in_words(self.period, self.step)
        reading = f"{self.measure.capitalize()}, on data to {period}."
        return paragraph(reading, self._doubt, self.last_call)

    @property
    def _doubt(self) -> str | None:
        if self.watch:
            side = "below" if self.in_downturn else "above"
            return f"That is {side} one half, but no call is made: {self.phase} stands."
        if self.held:
            return f"The newest data lean the other way, but {self.phase} stands for now."
        return None

    @property
    def last_call(self) -> str:
        if self.since is None:
            return "No turn has been called since monitoring began."
        turn = turn_name(self.target, "peak" if self.in_downturn else "trough")
        called = f"The {turn.noun} was called on {day_in_words(self.since)}"
        if self.turn is None:
            return f"{called}."
        return f"{called}, and is dated to {period_in_words(self.turn, self.step)}."

    @property
    def outlook_sentence(self) -> str | None:
        return describe_outlook(self.outlook, self.target) if self.outlook else None


def monitor_name(status: Record) -> str:
    if status["economy"] in (None, status["monitor"]):
        return str(status["monitor"])
    return f"{status['monitor']} ({status['economy']})"


def describe_status(status: Record) -> str:
    if _tells_growth(status):
        return describe_nowcast(monitor_name(status), status)
    return StanceInWords.of_status(status).headed_by(monitor_name(status))


def status_cells(status: Record) -> tuple[str, ...]:
    """Under `STATUS_COLUMNS`."""
    when = (str(status["as_of"] or ""), status["timing"] or "")
    if status["state"] != "ready":
        return status["monitor"], status["state"].replace("_", " "), "", "", "", *when
    if _tells_growth(status):
        quarter = period_in_words(month_of(status["period"]), Frequency.QUARTERLY)
        return status["monitor"], f"GDP {growth_in_words(status['growth'])}", "", "", quarter, *when
    stance = StanceInWords.of_status(status)
    return (
        status["monitor"],
        f"{stance.phase}, watch" if stance.watch else stance.phase,
        str(stance.since or ""),
        "" if stance.probability is None else stance.level,
        period_in_words(month_of(status["period"]), stance.step, "%b"),
        *when,
    )


def _tells_growth(status: Record) -> bool:
    return bool(status["target"] == "growth" and status["state"] == "ready")


def describe_call(call: Record, status: Record) -> str:
    """A row of `calls`, and its monitor's row of `status`."""
    turn = turn_name(TARGETS[status["target"]], call["kind"])
    sentence = f"{call['monitor']} called {turn} on {day_in_words(call['called_on'])}, "
    sentence += f"on data to {_period(call['period'], call['frequency'])}"
    if call["turn"]:
        sentence += f", and dates it to {_period(call['turn'], call['frequency'])}"
    return f"{sentence}."


def describe_revision(revision: Record, status: Record) -> str:
    """A row of `alarm_revisions`, and its monitor's row of `status`."""
    old = _period(revision["old_period"], revision["frequency"])
    new = _period(revision["new_period"], revision["frequency"])
    alarm = f"alarm of {turn_name(TARGETS[status['target']], revision['kind'])}"
    action = {
        "raised": f"raised an {alarm} for {new}",
        "redated": f"moved its {alarm} from {old} to {new}",
        "withdrawn": f"withdrew its {alarm} for {old}",
        "reinstated": f"reinstated its {alarm} for {new}",
    }[revision["change"]]
    return (
        f"{revision['monitor']} {action} on {day_in_words(revision['as_of'])}, "
        f"because of {CAUSES[revision['cause']]}."
    )


def _period(day: date | None, frequency: str | None) -> str | None:
    if day is None:
        return None
    return period_in_words(month_of(day), Frequency.named(frequency) if frequency else 1)
