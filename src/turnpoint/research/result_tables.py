"""One replay's results as DataFrames, with the column names of the archive's views."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from statistics import fmean
from typing import Self

import numpy as np
import pandas as pd

from turnpoint.core.chronology import TurnKind
from turnpoint.core.decision import SIGNAL_COLUMNS, Decision
from turnpoint.core.periods import first_day, to_days
from turnpoint.core.reading import Call, Reading
from turnpoint.core.scores import Judgement, Scorecard, Tally
from turnpoint.errors import DataError, NotReadyError
from turnpoint.pipeline.progress import progress_bar
from turnpoint.replay.monitor import Monitor
from turnpoint.replay.record import scorecard
from turnpoint.research.experiment import Material

DAY, NUMBER, COUNT, TEXT = "datetime64[us]", "float64", "int64", "inferred"

CALLS = {"kind": TEXT, "called_on": DAY, "period": DAY, "turn": DAY, "timing": TEXT}
READINGS = {"as_of": DAY, "state": TEXT, "period": DAY, "phase": TEXT}
READINGS |= dict.fromkeys(("statistic", "threshold", "probability"), NUMBER)
READINGS |= {"turn": DAY, "timing": TEXT, "note": TEXT}
PATHS = {"as_of": DAY, "period": DAY} | dict.fromkeys(SIGNAL_COLUMNS, NUMBER)
PATHS = {name: kind for name, kind in PATHS.items() if name != "recession"}
PATHS |= {"phase": TEXT, "timing": TEXT}
OUTLOOK = {"as_of": DAY, "horizon": COUNT, "probability": NUMBER, "timing": TEXT}
SCORED_MONTHS = {
    "period": DAY,
    "as_of": DAY,
    "probability": NUMBER,
    "in_recession": "bool",
    "phase": TEXT,
}
TURNS = {
    "kind": TEXT,
    "outcome": TEXT,
    "reference": DAY,
    "called_on": DAY,
    "delay_days": NUMBER,
    "turn": DAY,
    "dating_error_months": NUMBER,
    "announced": DAY,
    "lead_days": NUMBER,
    "timing": TEXT,
}
SCORECARD = {
    "recessions": COUNT,
    "found": COUNT,
    "missed_peaks": COUNT,
    "missed_troughs": COUNT,
    "false_calls": COUNT,
    "peak_delay_days": NUMBER,
    "trough_delay_days": NUMBER,
    "peak_lead_days": NUMBER,
    "trough_lead_days": NUMBER,
    "dating_error_months": NUMBER,
    "scored_months": COUNT,
    "misclassified_months": COUNT,
    "delay_months": COUNT,
    "false_signal_months": COUNT,
    "brier": NUMBER,
    "auc": NUMBER,
    "chronology": TEXT,
    "first_as_of": DAY,
    "last_as_of": DAY,
    "timing": TEXT,
    "pending_calls": COUNT,
    "expected_false_calls": NUMBER,
    "outlook_auc": NUMBER,
    "outlook_skill": NUMBER,
}


def table_of(rows: object, columns: dict[str, str]) -> pd.DataFrame:
    """A column has the same type whether it is full, empty or all missing."""
    types = {name: kind for name, kind in columns.items() if kind != TEXT}
    return pd.DataFrame(rows, columns=list(columns)).astype(types)


def check_gave_a_reading(monitor: Monitor, decisions: Sequence[Decision]) -> None:
    if not any(decision.reading or decision.growth for decision in decisions):
        error = NotReadyError if decisions[-1].state == "not_ready" else DataError
        raise error(f"{monitor.name} gave no reading: {decisions[-1].note}")


@dataclass(frozen=True)
class ReplayRecord:
    monitor: Monitor
    material: Material
    decisions: Sequence[Decision]
    readings: Sequence[Reading]
    """In a sweep they may be another threshold's than those of the `decisions`."""

    @classmethod
    def of(cls, monitor: Monitor, material: Material) -> Self:
        decisions = []
        with progress_bar("Replaying") as progress:
            for decision, _ in material.replay(monitor):
                decisions.append(decision)
                progress(len(decisions), len(material.days))
        check_gave_a_reading(monitor, decisions)
        readings = [decision.reading for decision in decisions if decision.reading]
        return cls(monitor, material, decisions, readings)

    @cached_property
    def calls(self) -> list[Call]:
        return self.monitor.calls(self.readings)

    @cached_property
    def card(self) -> Scorecard | None:
        if self.material.chronology is None:
            return None
        histories = {"vintages": (self.calls, self.readings)}
        outlooks = [(each.day, each.outlook) for each in self.decisions if each.outlook]
        return scorecard(self.monitor, self.material.chronology, histories, outlooks)

    def calls_table(self) -> pd.DataFrame:
        return table_of([self._call_row(call) for call in self.calls], CALLS)

    def readings_table(self) -> pd.DataFrame:
        return table_of([self._reading_row(decision) for decision in self.decisions], READINGS)

    def outlook_table(self) -> pd.DataFrame:
        rows = [
            (decision.day, horizon, probability, self.material.timing(decision.day))
            for decision in self.decisions
            for horizon, probability in (decision.outlook or {}).items()
        ]
        return table_of(rows, OUTLOOK)

    def turns_table(self) -> pd.DataFrame:
        if self.card is None:
            return table_of([], TURNS)
        rows = [self._turn_row(judgement) for judgement in self.card.judgements["vintages"]]
        rows.sort(key=lambda row: str(row.get("called_on") or row["reference"]))
        return table_of(rows, TURNS)

    def scored_months_table(self) -> pd.DataFrame:
        if self.card is None:
            return table_of([], SCORED_MONTHS)
        scored = self.card.scored_months
        columns = {
            "period": to_days(scored.periods),
            "as_of": scored.days,
            "probability": scored.probability,
            "in_recession": scored.truth,
            "phase": np.where(scored.said, "recession", "expansion"),
        }
        return table_of(columns, SCORED_MONTHS)

    def paths_table(self) -> pd.DataFrame:
        """It replays once more, since to keep every path would cost most backtests much memory."""
        if not self.readings:
            return table_of([], PATHS)
        replayed = self.material.replay(self.monitor)
        paths = {now.day: now.signals for _, now in replayed if now}
        lengths = [len(path.months) for path in paths.values()]
        months, figures = map(np.concatenate, zip(*paths.values(), strict=True))
        table = pd.DataFrame(figures, columns=SIGNAL_COLUMNS)
        table.insert(0, "as_of", np.array(list(paths), DAY).repeat(lengths))
        table.insert(1, "period", to_days(months).astype(DAY))
        in_recession = table.pop("recession").to_numpy(int)
        table["phase"] = pd.Index(["expansion", "recession"])[in_recession]
        table["timing"] = pd.Index(map(self.material.timing, paths)).repeat(lengths)
        return table

    def scorecard_row(self) -> dict[str, object] | None:
        if self.card is None:
            return None
        judgements, months = self.card.judgements["vintages"], self.card.months
        tally = Tally.of(judgements)
        dating_errors = [_dating_error(each) for each in judgements]
        missed = [each.kind for each in judgements if each.outcome == "missed"]
        row = tally._asdict() | vars(months)
        row |= {
            "missed_peaks": missed.count("peak"),
            "missed_troughs": missed.count("trough"),
            "peak_lead_days": _mean_lead(judgements, "peak"),
            "trough_lead_days": _mean_lead(judgements, "trough"),
            "dating_error_months": _mean(abs(e) for e in dating_errors if e is not None),
            "misclassified_months": months.delay_months + months.false_signal_months,
            "chronology": self.card.name,
            "first_as_of": self.readings[0].day,
            "last_as_of": self.readings[-1].day,
            "timing": self.material.timing(*(reading.day for reading in self.readings)),
            "expected_false_calls": self.card.expected_false_calls,
        }
        for score in self.card.outlook:
            if (score.horizon, score.sample) == (12, "all"):
                row |= {"outlook_auc": score.auc, "outlook_skill": score.skill}
        return row

    def _call_row(self, call: Call) -> dict[str, object]:
        return {
            "kind": call.kind,
            "called_on": call.called_on,
            "period": _day(call.period),
            "turn": _day(call.turn),
            "timing": self.material.timing(call.called_on),
        }

    def _reading_row(self, decision: Decision) -> dict[str, object]:
        row: dict[str, object] = {
            "as_of": decision.day,
            "state": "failed" if decision.state == "crashed" else decision.state,
            "timing": self.material.timing(decision.day),
            "note": decision.note,
        }
        reading = decision.reading
        if reading:
            row |= reading._asdict() | {"period": _day(reading.period), "turn": _day(reading.turn)}
            row["phase"] = "recession" if reading.recession else "expansion"
        elif decision.growth:
            present = decision.growth.present
            row |= {"period": first_day(present.period), "statistic": present.growth}
        return row

    def _turn_row(self, judgement: Judgement) -> dict[str, object]:
        row: dict[str, object] = {
            "kind": judgement.kind,
            "outcome": judgement.outcome,
            "delay_days": judgement.delay_days,
            "dating_error_months": _dating_error(judgement),
            "lead_days": _lead_days(judgement),
        }
        if judgement.reference:
            row["reference"] = first_day(judgement.reference.month)
            row["announced"] = judgement.reference.announced
        if judgement.call:
            row |= self._call_row(judgement.call)
        return row


def _dating_error(judgement: Judgement) -> int | None:
    reference, call = judgement.reference, judgement.call
    if reference is None or call is None or call.turn is None:
        return None
    return call.turn - reference.month


def _lead_days(judgement: Judgement) -> int | None:
    reference, call = judgement.reference, judgement.call
    if reference is None or call is None or reference.announced is None:
        return None
    return (reference.announced - call.called_on).days


def _mean_lead(judgements: Sequence[Judgement], kind: TurnKind) -> float | None:
    leads = [_lead_days(each) for each in judgements if each.kind == kind]
    return _mean(lead for lead in leads if lead is not None)


def _mean(values: Iterable[int]) -> float | None:
    listed = list(values)
    return fmean(listed) if listed else None


def _day(month: int | None) -> date | None:
    return None if month is None else first_day(month)
