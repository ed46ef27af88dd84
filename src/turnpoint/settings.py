"""The base of everything that is configured in `turnpoint.toml` or by keyword."""

from pydantic import BaseModel, ConfigDict, ValidationError


class Settings(BaseModel):
    """Immutable, and strict about keys: a misspelt one is an error, never a silent default."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )


def explain(error: ValidationError, *table: str) -> str:
    """The first fault as one line that starts with its key, such as `monitors.healy.arl`."""
    fault = error.errors()[0]
    key = ".".join(str(part) for part in (*table, *fault["loc"]))
    plainer = {"extra_forbidden": "unknown key", "missing": "this key is required"}
    reason = plainer.get(fault["type"], fault["msg"].removeprefix("Value error, "))
    return f"{key}: {reason}" if key else reason
