"""The base of everything that is configured in `turnpoint.toml` or by keyword."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from turnpoint.errors import ConfigError


class Settings(BaseModel):
    """Immutable, and strict about keys: a misspelt one is an error, never a silent default."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )

    @classmethod
    def checked(cls, values: Mapping[str, Any], *table: str) -> Self:
        """From a user's `values`, which stand under the key `table`."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise ConfigError(_explain(error, *table)) from None


class KeywordSettings(Settings):
    """Settings that users construct themselves, so that a bad keyword is a `ConfigError` too."""

    def __init__(self, /, **settings: Any) -> None:
        try:
            super().__init__(**settings)
        except ValidationError as error:
            raise ConfigError(_explain(error)) from None


def _explain(error: ValidationError, *table: str) -> str:
    """The first fault as one line that starts with its key, such as `monitors.healy.arl`."""
    fault = error.errors()[0]
    key = ".".join(str(part) for part in (*table, *fault["loc"]))
    plainer = {"extra_forbidden": "unknown key", "missing": "this key is required"}
    reason = plainer.get(fault["type"], fault["msg"].removeprefix("Value error, "))
    return f"{key}: {reason}" if key else reason
