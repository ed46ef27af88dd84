"""Readings, calls and revisions in plain words."""

from collections.abc import Mapping
from datetime import date
from typing import Any

CAUSES = {
    "new_data": "new data",
    "data_revision": "revised data",
    "reestimation": "re-estimated parameters",
}


def day_in_words(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def describe_call(call: Mapping[str, Any]) -> str:
    turn = f", and dates it to {call['turn']:%B %Y}" if call["turn"] else ""
    return (
        f"{call['monitor']} called a {call['kind']} on {day_in_words(call['called_on'])}, "
        f"on data to {call['period']:%B %Y}{turn}."
    )


def describe_revision(revision: Mapping[str, Any]) -> str:
    old, new = (day and f"{day:%B %Y}" for day in (revision["old_period"], revision["new_period"]))
    alarm = f"{revision['kind']} alarm"
    action = {
        "raised": f"raised a {alarm} for {new}",
        "redated": f"moved its {alarm} from {old} to {new}",
        "withdrawn": f"withdrew its {alarm} of {old}",
        "reinstated": f"reinstated its {alarm} of {new}",
    }[revision["change"]]
    return (
        f"{revision['monitor']} {action} on {day_in_words(revision['as_of'])}, "
        f"because of {CAUSES[revision['cause']]}."
    )


def phase_name(phase: str, detector: str) -> str:
    """The survey index follows the growth cycle, whose phases have names of their own."""
    growth_cycle = {"expansion": "acceleration", "recession": "slowdown"}
    return growth_cycle[phase] if detector == "tpi" else phase


def describe_reading(status: Mapping[str, Any]) -> str:
    """A row of the `status` view."""
    if status["state"] != "ready":
        return f"{status['monitor']} has no reading: {status['note']}."
    since = f" since its call of {day_in_words(status['since'])}" if status["since"] else ""
    phase, low = (phase_name(name, status["detector"]) for name in (status["phase"], "recession"))
    sentence = f"{status['monitor']} reads {phase}{since}"
    if status["probability"] is not None:
        sentence += f"; {low} probability {percent(status['probability'])}"
    return f"{sentence}, on data to {status['period']:%B %Y}."


def percent(probability: float) -> str:
    """No model is sure enough for 0% or 100%."""
    if 0.01 <= probability <= 0.99:
        return f"{probability:.0%}"
    return "under 1%" if probability < 0.01 else "over 99%"
