"""The turns of the NBER's and the CEPR-EABCN's dating committees, with their announcements."""

from datetime import date

from turnpoint.core.chronology import Chronology, Kind, Turn
from turnpoint.core.periods import month_of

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
# The CEPR dates quarters. Each stands here as its last month.
_CEPR = """
    1974-09@2003-09-22  1975-03@2003-09-22
    1980-03@2003-09-22  1982-09@2003-09-22
    1992-03@2003-09-22  1993-09@2003-09-22
    2008-03@2009-03-31  2009-06@2010-10-04
    2011-09@2012-11-15  2013-03@2015-10-01
    2019-12@2020-09-29  2020-06@2021-11-09
"""


def _peaks_and_troughs(text: str) -> Chronology:
    turns = []
    for position, entry in enumerate(text.split()):
        month, _, day = entry.partition("@")
        kind: Kind = "trough" if position % 2 else "peak"
        announced = date.fromisoformat(day) if day else None
        turns.append(Turn(kind, month_of(date.fromisoformat(f"{month}-01")), announced))
    return Chronology(tuple(turns))


COMMITTEES = {
    "nber": _peaks_and_troughs(_NBER_UNANNOUNCED + _NBER_ANNOUNCED),
    "cepr": _peaks_and_troughs(_CEPR),
}
