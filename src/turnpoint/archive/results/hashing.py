"""The digest of one decision, by which a recomputed date is known to be as it is stored.

Archives hold the digests of every release, so the text that is hashed is a file format. It is
written out here, and does not follow the names of classes. A field that is added to a record
counts by itself, from the day on which it has a value other than its default.
"""

import dataclasses
from collections.abc import Iterable, Mapping
from hashlib import blake2b
from typing import Any

import numpy as np

from turnpoint.core.decision import Alarm, Contribution, Decision
from turnpoint.core.reading import Call, Reading, Stance

_RELEASED_FORMS: dict[type, tuple[str, str]] = {
    Reading: (
        "Reading",
        "day first_period period step recession statistic threshold probability alarm_period turn",
    ),
    Alarm: ("Alarm", "period kind turn"),
    Contribution: ("Contribution", "series_id cause effect period step value value_before"),
    Call: ("Call", "kind called_on period turn"),
}
"""The word that begins each record's text, and the fields that follow even at their defaults."""

_FIELDS_WITH_A_PLACE = (
    "day state note fit reading changed_signals alarms_added alarms_removed revisions "
    "contributions months_to_call outlook share_falling warning"
)
_FIELDS_THAT_ARE_NO_RESULT = "trace"


def decision_digest(decision: Decision, stance: Stance) -> int:
    """Of all its results. Whether an alarm is new or reinstated follows from earlier dates."""
    fit = decision.fit
    revisions = [(each.kind, each.new_period, each.cause) for each in decision.revisions]
    alarms = (decision.alarms_added, decision.alarms_removed, revisions)
    results: list[object] = [
        (decision.state, stance.note, decision.reading, *alarms),
        (decision.contributions, decision.months_to_call, stance.call, stance.timing == "pseudo"),
        fit.day if fit else None,
    ]
    optional = (decision.outlook, decision.share_falling, decision.warning)
    if optional != (None, None, None):
        results += optional
    known = [*_FIELDS_WITH_A_PLACE.split(), *_FIELDS_THAT_ARE_NO_RESULT.split()]
    results += _fields_set(decision, but=known).items()

    digest = blake2b(_text(tuple(results)).encode(), digest_size=8)
    for array in [*(decision.changed_signals or ()), *(fit.parameters.values() if fit else ())]:
        digest.update(array.tobytes())
    return int.from_bytes(digest.digest(), signed=True)


def _text(value: Any) -> str:
    if value is None or isinstance(value, (int, float, str)):
        return repr(value)
    if dataclasses.is_dataclass(value) or hasattr(value, "_fields"):
        word, released = _RELEASED_FORMS.get(type(value), ("", ""))
        fields = {name: getattr(value, name) for name in released.split()}
        fields |= _fields_set(value, but=fields)
        return f"{word}({', '.join(f'{name}={_text(own)}' for name, own in fields.items())})"
    if isinstance(value, tuple):
        return f"({', '.join(map(_text, value))}{',' if len(value) == 1 else ''})"
    if isinstance(value, list):
        return f"[{', '.join(map(_text, value))}]"
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{_text(key)}: {_text(own)}' for key, own in value.items())}}}"
    if isinstance(value, np.ndarray):
        return blake2b(value.tobytes(), digest_size=8).hexdigest()
    return repr(value)


def _fields_set(record: Any, but: Iterable[str]) -> dict[str, object]:
    """The other fields of a dataclass or a named tuple, where they are not at their defaults."""
    if dataclasses.is_dataclass(record):
        defaults = {
            field.name: field.default_factory()
            if callable(field.default_factory)
            else field.default
            for field in dataclasses.fields(record)
        }
    else:
        defaults = dict.fromkeys(record._fields, dataclasses.MISSING) | record._field_defaults
    return {
        name: getattr(record, name)
        for name in sorted(defaults.keys() - but)
        if not _is_default(getattr(record, name), defaults[name])
    }


def _is_default(value: Any, default: Any) -> bool:
    if default is None or default is dataclasses.MISSING:
        return value is default
    return _text(value) == _text(default)
