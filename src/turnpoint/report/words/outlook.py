"""What is coming, and how well the outlook has warned of it before."""

from turnpoint.core.reading import Outlook
from turnpoint.core.scores import OutlookScore
from turnpoint.core.target import Target
from turnpoint.report.words.wording import listed, number, percent

GRADES = {"good": 0.8, "fair": 0.7, "weak": 0.6, "of no use": 0.0}
"""The least AUC for each."""


def describe_outlook(outlook: Outlook, target: Target) -> str:
    spans = [f"{percent(chance)} within {months} months" for months, chance in outlook.items()]
    return f"The chance of being in {target.name} at some point is {listed(spans)}."


def describe_outlook_score(score: OutlookScore | None) -> str:
    """By its AUC in the months in which the monitor stood in expansion."""
    if score is None:
        return ""
    if score.auc is None or score.is_too_short:
        return "That outlook is untested here: too few downturns have followed it."
    grade = next(word for word, least in GRADES.items() if score.auc >= least)
    ranking = (
        f"As a warning it has been {grade} here: a month with a downturn ahead read "
        f"higher than a calm one {number(100 * score.auc)}% of the time (50% is chance)."
    )
    if score.skill is not None and score.skill <= 0:
        return f"{ranking} Its percentages have been no more accurate than the long-run average."
    return ranking
