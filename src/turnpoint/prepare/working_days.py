"""Working days and moving holidays, from the calendars of the `holidays` library."""

from functools import cache


@cache
def country_code(text: str) -> str:
    """The two-letter code of the country that `text` is a code of. Raises `ValueError`."""
    import holidays

    code = text.strip().upper()
    try:
        # The library answers to its own constants and to stock markets as well.
        country = holidays.country_holidays(code).country if len(code) in (2, 3) else None
    except (NotImplementedError, AttributeError, TypeError):
        country = None
    if not country:
        raise ValueError(f'{text!r} is not the code of a country with a calendar, such as "BR"')
    return country
