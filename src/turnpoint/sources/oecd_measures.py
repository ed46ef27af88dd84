"""The OECD's series by measure and area, such as `PRVM_DEU`, and the keys that they stand for."""

import re
from collections import defaultdict
from dataclasses import replace
from datetime import date

from turnpoint.core.vintage import Vintage
from turnpoint.files.publishers.releases import Contents, Release

REVISIONS = "OECD.SDD.STES,DSD_STES_REVISIONS@DF_STES_REVISIONS,4.0/"
LEADING = "OECD.SDD.STES,DSD_STES@DF_CLI,4.1/"
BUSINESS = "OECD.SDD.STES,DSD_STES@DF_BTS,4.0/"
CONSUMERS = "OECD.SDD.STES,DSD_STES@DF_CS,4.0/"
MARKETS = "OECD.SDD.STES,DSD_STES@DF_FINMARK,4.0/"

QUARTERLY = ("B1GQ_Q", "B1GQ_V", "B1GQ_D", "P3_S1M_Q", "P3_S13_Q", "P51G_Q", "P6_Q", "P7_Q", "CA")
EITHER = ("TOVM", "UNEMP", "EMP", "H_EARN", "ULC", "CP", "MABM", "EX", "IM")
CYCLES = ("LI_AA", "LI_TR", "RS")
WITHOUT_EDITIONS = {
    # The surveys' balances. The OECD's confidence indices are smoothed with later months.
    "BCICP": [BUSINESS + f"{{}}.{f}.BCICP.PB.C.Y..." for f in "MQ"],
    "CCICP": [CONSUMERS + f"{{}}.{f}.CCICP.PB..Y..." for f in "MQ"],
    "IRLT": [MARKETS + "{}.M.IRLT.PA._Z._Z._Z._Z.N"],
    "IR3TIB": [MARKETS + "{}.M.IR3TIB.PA._Z._Z._Z._Z.N"],
    "IRSTCI": [MARKETS + "{}.M.IRSTCI.PA._Z._Z._Z._Z.N"],
    "SHORT": [MARKETS + f"{{}}.M.{rate}.PA._Z._Z._Z._Z.N" for rate in ("IR3TIB", "IRSTCI")],
    "SHARE": [MARKETS + "{}.M.SHARE.IX._Z._Z._Z._Z.N"],
}
MEASURES = {
    "CLI": [REVISIONS + "{}.M.LI_AA.IX..", LEADING + "{}.M.LI...AA.IX..H"],
    "PRVM": [REVISIONS + f"{{}}.{f}.PRVM..{activity}." for activity in ("BTE", "C") for f in "MQ"],
    **{code: [REVISIONS + f"{{}}.{f}.{code}..." for f in "MQ"] for code in (*EITHER, *CYCLES)},
    **{code: [REVISIONS + f"{{}}.Q.{code}..."] for code in QUARTERLY},
    **WITHOUT_EDITIONS,
}
"""The keys to try for each, best first. A few areas have only quarters, or only manufacturing."""

NAME = re.compile(f"({'|'.join(MEASURES)})_([A-Z0-9_]+)")
EURO_AREAS = ("EA11", "EA18", "EA19", "EA20")
"""The editions of the euro area pass from each of these codes to the next.

Its surveys and markets are under the last alone.
"""
USUAL_CODES = ("IX", "XDC", "PT_LF", "PS", "BTE", "G47", "_T")
"""Levels before rates of growth, and the whole before a part."""


def places(name: str) -> tuple[list[str], str]:
    """Each key to try, with `{}` for the area, and the area's codes there."""
    match = NAME.fullmatch(name)
    if match is None:
        return [], ""
    measure, area = match.groups()
    if area == "EA" and measure in WITHOUT_EDITIONS:
        area = EURO_AREAS[-1]
    elif area == "EA" and measure in ("PRVM", *EITHER, *QUARTERLY):
        area = "+".join(EURO_AREAS)
    return MEASURES[measure], area


def usual_series(contents: Contents) -> Contents:
    """Of a measure's units and activities, the usual one among those that are still published."""
    series: dict[str, list[tuple[Release, Vintage]]] = defaultdict(list)
    for vintage in contents.vintages:
        name = re.sub(r"\.EA\d\d\.", ".EA.", vintage.series_id)
        release = Release(vintage.day, vintage.month_only)
        series[name].append((release, replace(vintage, series_id=name)))

    def merit(name: str) -> tuple[date, list[bool]]:
        newest = max(release.day or date.max for release, _ in series[name])
        return newest, [code in name.split(".") for code in USUAL_CODES]

    return Contents.of(series[max(series, key=merit)])
