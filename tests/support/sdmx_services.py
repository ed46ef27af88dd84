"""The SDMX services of the loopback server, each with the limits that are reported of it.

Each has `answer(...)`, which gives a status, a body and perhaps headers.
"""

from math import prod
from typing import NamedTuple

from support.real_time import as_file, bundesbank_csv, eurostat_tsv, matches

SOAP = '<S:{0} xmlns:S="http://schemas.xmlsoap.org/soap/envelope/">{1}</S:{0}>'


def fault(status, code, words):
    inside = f"<faultcode>{code}</faultcode><faultstring>{words}</faultstring>"
    return status, SOAP.format("Fault", inside).encode()


class Bundesbank:
    HEADER = (
        "DATAFLOW;BBK_STD_FREQ;BBK_STD_AREA;BBK_STD_ADJUSTMENT;BBK_RTD_ACCOUNTSYS;"
        "BBK_RTD_IND_CATEG;BBK_RTD_IND_IDENT;BBK_PRICEUNIT;BBK_RTD_CALCBASIS;BBK_RTD_REL_YEAR;"
        "BBK_RTD_REL_MONTH;BBK_RTD_REL_DAY;TIME_PERIOD;OBS_VALUE"
    )
    CHALLENGE = "/.enodia/challenge"

    def __init__(self):
        self.histories = {}
        """By key, with days such as 1997-02-41."""
        self.patience = 1_000
        """The requests that it will still answer."""

    def answer(self, key, query, accept):
        self.patience -= 1
        if self.patience < 0:
            return 303, b"", {"Location": f"{self.CHALLENGE}?redirect=%2Frest"}
        since = query.get("startVintage", "")
        history = {day: v for day, v in self.histories.get(key, {}).items() if day >= since}
        if not history:
            return 404, b'{"title": "No results found"}'
        if query.get("format") == "csv":
            if len(history) > 200:
                return 406, b'{"title": "At most 200 time series can be sent as CSV"}'
            days = {".".join(reversed(day.split("-"))): v for day, v in history.items()}
            return 200, bundesbank_csv(days)
        if "sdmx.data+csv" not in accept:
            return 200, b'{"meta": {}, "data": {}}'
        lines = [
            ";".join(["BBK:BBKRT(1.0)", *key.split("."), *day.split("-"), period, str(value)])
            for day, values in history.items()
            for period, value in values.items()
        ]
        return 200, as_file([f"\ufeff{self.HEADER}", *lines])


class Cube(NamedTuple):
    dimensions: str
    sizes: dict
    """How many codes a blank matches, for the dimensions that may be left blank."""
    months: int


class Eurostat:
    PRODUCTION = "freq,revdate,s_adj,nace_r2,unit,geo"
    UNEMPLOYMENT = "freq,unit,s_adj,sex,age,geo,revdate"

    def __init__(self):
        self.cubes = {
            "ei_is_m_vtg": Cube(self.PRODUCTION, {"revdate": 700, "unit": 4}, 558),
            "ei_is_m_vtgfix": Cube(self.PRODUCTION, {"revdate": 2_619, "unit": 7}, 490),
            # No size is reported of these two, so they are given that of production.
            "ei_lm_m_vtg": Cube(self.UNEMPLOYMENT, {"revdate": 700}, 558),
            "ei_lm_m_vtgfix": Cube(self.UNEMPLOYMENT, {"revdate": 2_619}, 490),
        }
        self.rows = {name: {} for name in self.cubes}
        """The values of each key of each set, such as `M.2021-01-08.SCA.B-D.I15.FR`."""
        self.most_at_once = 500_000
        self.statuses = ["SUBMITTED", "PROCESSING", "AVAILABLE"]
        """What a queued request goes through."""
        self.queue = []
        self.nothing = fault(404, 100, "NO_RESULTS: The query did not return any results.")
        """Its answer where there are no values."""

    def answer(self, name, key, query):
        cube = self.cubes[name]
        first, last = query.get("startPeriod", ""), query.get("endPeriod", "9999")
        months = [f"{1980 + n // 12}-{n % 12 + 1:02}" for n in range(cube.months)]
        codes = dict(zip(cube.dimensions.split(","), key.split("."), strict=True))
        cost = sum(first <= month <= last for month in months) * prod(
            len(code.split("+")) if code else cube.sizes[each] for each, code in codes.items()
        )
        if cost > 5_000_000:
            return fault(413, 413, f"EXTRACTION_TOO_BIG: estimated {cost} rows")
        rows = {
            own.replace(".", ","): {p: v for p, v in values.items() if first <= p <= last}
            for own, values in self.rows[name].items()
            if matches(key, own)
        }
        rows = {own: values for own, values in rows.items() if values}
        if not rows:
            return self.nothing
        body = eurostat_tsv(cube.dimensions, rows)
        if cost <= self.most_at_once:
            return 200, body
        self.queue.append((list(self.statuses), body))
        queued = f"<queued><id>{len(self.queue) - 1}</id><status>SUBMITTED</status></queued>"
        return 200, SOAP.format("Envelope", f"<syncResponse>{queued}</syncResponse>").encode()

    def answer_from_queue(self, what, ticket):
        statuses, body = self.queue[int(ticket)]
        if what == "data":
            return (200, body) if statuses == ["AVAILABLE"] else fault(400, 100, "DATA_NOT_YET")
        if len(statuses) > 1:
            statuses.pop(0)
        inside = f"<S:status><S:key>{ticket}</S:key><S:status>{statuses[0]}</S:status></S:status>"
        return 200, SOAP.format("Envelope", inside).encode()


class Oecd:
    """Its data flows that have no editions, and its allowance for all."""

    DIMENSIONS = (
        "REF_AREA,FREQ,MEASURE,UNIT_MEASURE,ACTIVITY,ADJUSTMENT,TRANSFORMATION,TIME_HORIZ,"
        "METHODOLOGY"
    )

    def __init__(self):
        self.values = {}
        """By key, such as `JPN.Q.BCICP.PB.C.Y._Z._Z.N`."""
        self.downloads_left = 60

    def answer(self, flow, key):
        agency, name, version = flow.split(",")
        lines = [
            f"{agency}:{name}({version}),{own.replace('.', ',')},{period},{value}"
            for own, values in self.values.items()
            if matches(key, own)
            for period, value in values.items()
        ]
        header = f"DATAFLOW,{self.DIMENSIONS},TIME_PERIOD,OBS_VALUE"
        return (200, as_file([header, *lines])) if lines else (404, b"NoRecordsFound")


class Imf:
    """It sends structure-specific XML, months as 2020-M01, and an empty data set for no series."""

    def __init__(self):
        self.values = {}
        """By data flow and key, such as `IMF.STA,PI/THA.IND.IX.M`."""

    def answer(self, flow, key):
        agency, name = flow.split(",")
        series = ""
        if values := self.values.get(f"{flow}/{key}"):
            *codes, frequency = key.split(".")
            dimensions = "".join(f'D{n}="{code}" ' for n, code in enumerate(codes))
            spelt = {p.replace("-", "-M") if frequency == "M" else p: v for p, v in values.items()}
            series = (
                f'<Series {dimensions}FREQUENCY="{frequency}" COUNTRY_UPDATE_DATE="9/23/2025" '
                'OVERLAP="OL" SCALE="0">'
                + "".join(f'<Obs TIME_PERIOD="{p}" OBS_VALUE="{v}"/>' for p, v in spelt.items())
                + "</Series>"
            )
        return 200, (
            '<m:StructureSpecificData xmlns:m="http://www.sdmx.org/resources/sdmxml/schemas/v2_1/'
            f'message"><m:Header><m:Structure><Ref agencyID="{agency}" id="{name}"/></m:Structure>'
            f"</m:Header><m:DataSet>{series}</m:DataSet></m:StructureSpecificData>"
        ).encode()
