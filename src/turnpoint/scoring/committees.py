"""The turns of dating committees, with their announcements. docs/scorecard.md has the sources."""

from datetime import date

from turnpoint.core.chronology import PENDING_MONTHS, Chronology, Turn, TurnKind
from turnpoint.core.periods import last_day, month_number

UNRECORDED_MONTHS = 36
"""How long a committee is taken to have needed, where its announcement is not on record."""

# The NBER began to announce turns with the peak of 1980.
_NBER_UNANNOUNCED = """
    1857-06 1858-12  1860-10 1861-06  1865-04 1867-12  1869-06 1870-12  1873-10 1879-03
    1882-03 1885-05  1887-03 1888-04  1890-07 1891-05  1893-01 1894-06  1895-12 1897-06
    1899-06 1900-12  1902-09 1904-08  1907-05 1908-06  1910-01 1912-01  1913-01 1914-12
    1918-08 1919-03  1920-01 1921-07  1923-05 1924-07  1926-10 1927-11  1929-08 1933-03
    1937-05 1938-06  1945-02 1945-10  1948-11 1949-10  1953-07 1954-05  1957-08 1958-04
    1960-04 1961-02  1969-12 1970-11  1973-11 1975-03
"""
_NBER_ANNOUNCED = """
    1980-01@1980-06-03  1980-07@1981-07-08
    1981-07@1982-01-06  1982-11@1983-07-08
    1990-07@1991-04-25  1991-03@1992-12-22
    2001-03@2001-11-26  2001-11@2003-07-17
    2007-12@2008-12-01  2009-06@2010-09-20
    2020-02@2020-06-08  2020-04@2021-07-19
"""
_CEPR = """
    1974Q3@2003-09-22  1975Q1@2003-09-22
    1980Q1@2003-09-22  1982Q3@2003-09-22
    1992Q1@2003-09-22  1993Q3@2003-09-22
    2008Q1@2009-03-31  2009Q2@2010-10-04
    2011Q3@2012-11-15  2013Q1@2015-10-01
    2019Q4@2020-09-29  2020Q2@2021-11-09
"""


def _chronology(start: str, text: str, first_published: int | None = None) -> Chronology:
    """`text` has peaks and troughs in turn. `first_published` is the year of the first list."""
    turns = []
    for position, entry in enumerate(text.split()):
        period, _, day = entry.partition("@")
        kind: TurnKind = "trough" if position % 2 else "peak"
        month, step = _last_month(period), 3 if "Q" in period else 1
        public_by = None
        if first_published and not day:
            public_by = last_day(max(month + UNRECORDED_MONTHS, month_number(first_published, 12)))
        turns.append(Turn(kind, month, date.fromisoformat(day) if day else None, step, public_by))
    pending_months = UNRECORDED_MONTHS if first_published else PENDING_MONTHS
    return Chronology(tuple(turns), _last_month(start), pending_months=pending_months)


def _last_month(period: str) -> int:
    return month_number(int(period[:4]), int(period[5:]) * (3 if "Q" in period else 1))


COMMITTEES = {
    "nber": _chronology("1855-01", _NBER_UNANNOUNCED + _NBER_ANNOUNCED),
    "cepr": _chronology("1970-01", _CEPR),
    "brazil": _chronology(
        "1980-01",
        """
        1980Q4 1983Q1  1987Q2 1988Q4  1989Q2 1992Q1  1995Q1 1995Q3  1997Q4 1999Q1  2001Q1 2001Q4
        2002Q4 2003Q2  2008Q3 2009Q1  2014Q1@2015-08-04 2016Q4@2017-10-30
        2019Q4@2020-06-29 2020Q2@2023-02-02
        """,
        first_published=2009,
    ),
    "canada": _chronology(
        "1926-01",
        """
        1929-04 1933-02  1937-11 1938-06  1947-08 1948-03  1951-04 1951-12  1953-07 1954-07
        1957-03 1958-01  1960-03 1961-03  1974-10 1975-03  1981-06 1982-10  1990-03 1992-05
        2008-10@2012-10-24 2009-05@2012-10-24  2020-02@2020-05-01 2020-04@2021-08-24
        """,
        first_published=2012,
    ),
    "france": _chronology(
        "1970-01",
        """
        1974Q3 1975Q3  1980Q1 1980Q4  1992Q1 1993Q1  2008Q1 2009Q2  2019Q4@2021-06-09 2020Q2
        """,
        first_published=2021,
    ),
    "germany": _chronology(
        "1950-01",
        """
        1966-03 1967-05  1974-01 1975-07  1980-01 1982-11  1992-02 1993-07  2001-02 2003-06
        2008-01 2009-04  2020-02 2020-04
        """,
        first_published=2017,
    ),
    "japan": _chronology(
        "1951-01",
        """
        1951-06 1951-10  1954-01 1954-11  1957-06 1958-06  1961-12 1962-10  1964-10 1965-10
        1970-07 1971-12  1973-11 1975-03  1977-01 1977-10  1980-02 1983-02  1985-06 1986-11
        1991-02 1993-10  1997-05 1999-01  2000-11 2002-01  2008-02 2009-03@2010-06-07
        2012-03@2013-08-21 2012-11  2018-10 2020-05@2021-11-30
        """,
        first_published=1960,
    ),
    "mexico": _chronology(
        "1980-01",
        """
        1981-11 1983-06  1985-09 1986-12  1994-11 1995-05  2000-09 2002-01  2008-06 2009-05
        2019-05@2022-08-02 2020-05@2022-08-02
        """,
        first_published=2022,
    ),
    "portugal": _chronology(
        "1980-01",
        """
        1983Q1 1984Q1  1992Q2 1993Q3  2002Q1 2003Q2  2008Q1 2009Q1  2010Q3 2013Q1  2019Q4 2020Q2
        """,
        first_published=2023,
    ),
    "spain": _chronology(
        "1970-01",
        """
        1974Q4 1975Q2  1978Q3 1979Q2  1992Q1 1993Q3  2008Q2 2009Q4  2010Q4 2013Q2  2019Q4 2020Q2
        """,
        first_published=2015,
    ),
}

AUTHORITIES = {
    "nber": "the NBER's dates for the United States",
    "cepr": "the CEPR-EABCN's dates for the euro area",
    "brazil": "CODACE's dates for Brazil",
    "canada": "the C.D. Howe Institute's dates for Canada",
    "france": "the AFSE's dates for France",
    "germany": "the German Council of Economic Experts' dates",
    "japan": "the Cabinet Office's dates for Japan",
    "mexico": "the CFCEM's dates for Mexico",
    "portugal": "the Francisco Manuel dos Santos Foundation's dates for Portugal",
    "spain": "the Spanish Economic Association's dates",
}
