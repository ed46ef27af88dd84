"""How rare false alarms should be. A chart's limit follows from this."""

from typing import Self

from pydantic import Field, model_validator

from turnpoint.core.validation import Settings


class FalseAlarmTarget(Settings):
    """At most one of the four may be set. With none, the detector's own default applies."""

    limit: float | None = Field(default=None, gt=0)
    """The limit itself."""
    arl: float | None = Field(default=None, gt=1)
    """Mean number of periods to a false alarm."""
    median_run_length: float | None = Field(default=None, gt=1)
    """Median number of periods to a false alarm."""
    false_alarm_probability: float | None = Field(default=None, gt=0, lt=1)
    """Probability of a false alarm within the first `horizon` periods."""
    horizon: int | None = Field(default=None, ge=1)

    @model_validator(mode="after")
    def _at_most_one_target(self) -> Self:
        targets = ("limit", "arl", "median_run_length", "false_alarm_probability")
        given = [name for name in targets if getattr(self, name) is not None]
        if len(given) > 1:
            raise ValueError(f"{' and '.join(given)} each set the limit: give only one")
        if (self.false_alarm_probability is None) != (self.horizon is None):
            raise ValueError("false_alarm_probability and horizon go together: give both")
        return self

    @classmethod
    def of(cls, **flags: float | None) -> Self:
        """From a command's flags."""
        return cls.checked(flags)
