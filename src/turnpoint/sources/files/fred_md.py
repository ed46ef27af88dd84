"""What is particular to FRED-MD and FRED-QD files (McCracken and Ng 2016, 2020)."""

import re
from datetime import date

from turnpoint.months import last_day, month_number
from turnpoint.sources.files.containers import stem
from turnpoint.sources.files.table import Table, plain

QUARTERLY_SUFFIX = "_Q"
MONTHLY_IDS = frozenset(re.findall(r"\w+", """
    AAA AAAFFM ACOGNO AMBSL AMDMNOx AMDMUOx ANDENOx AWHMAN AWOTMAN BAA BAAFFM BOGMBASE
    BUSINVx BUSLOANS CE16OV CES0600000007 CES0600000008 CES1021000001 CES2000000008
    CES3000000008 CLAIMSx CLF16OV CMRMTSPLx COMPAPFFx CONSPI CP3Mx CPIAPPSL CPIAUCSL
    CPIMEDSL CPITRNSL CPIULFSL CUMFNS CUSR0000SA0L2 CUSR0000SA0L5 CUSR0000SAC CUSR0000SAD
    CUSR0000SAS CUUR0000SA0L2 CUUR0000SAD DDURRG3M086SBEA DMANEMP DNDGRG3M086SBEA
    DPCERA3M086SBEA DSERRG3M086SBEA DTCOLNVHFNM DTCTHFNM EXCAUSx EXJPUSx EXSZUSx EXUSUKx
    FEDFUNDS GS1 GS10 GS5 HOUST HOUSTMW HOUSTNE HOUSTS HOUSTW HWI HWIURATIO INDPRO INVEST
    IPB51222S IPBUSEQ IPCONGD IPDCONGD IPDMAT IPFINAL IPFPNSS IPFUELS IPMANSICS IPMAT
    IPNCONGD IPNMAT ISRATIOx M1SL M2REAL M2SL MANEMP MZMSL NAPM NAPMEI NAPMII NAPMNOI NAPMPI
    NAPMPRI NAPMSDI NDMANEMP NONBORRES NONREVSL OILPRICEx PAYEMS PCEPI PERMIT PERMITMW
    PERMITNE PERMITS PERMITW PPICMM PPICRM PPIFCG PPIFGS PPIITM REALLN RETAILx RPI SRVPRD
    T10YFFM T1YFFM T5YFFM TB3MS TB3SMFFM TB6MS TB6SMFFM TOTRESNS TWEXAFEGSMTHx TWEXMMTH
    UEMP15OV UEMP15T26 UEMP27OV UEMP5TO14 UEMPLT5 UEMPMEAN UMCSENTx UNRATE USCONS USFIRE
    USGOOD USGOVT USTPU USTRADE USWTRADE VIXCLSx VXOCLSx W875RX1 WPSFD49207 WPSFD49502
    WPSID61 WPSID62
""")) | {"S&P 500", "S&P PE ratio", "S&P div yield", "S&P: indust"}  # fmt: skip
"""Every column that FRED-MD has had."""

MONTH_IN_NAME = re.compile(r"(?<!\d)((?:19|20)\d\d)[-_m](?:rev-)?(1[0-2]|0?[1-9])(?!\d)", re.I)


def quarterly_id(name: str) -> str:
    """The id of a FRED-QD column: `GDPC1`, but `INDPRO_Q`, so as not to replace FRED-MD's."""
    return name + QUARTERLY_SUFFIX if name in MONTHLY_IDS else name


def vintage_in_name(name: str) -> date | None:
    """The last day of the month in `2017-02.csv`, `FRED-QD_2019m1.csv` or `2026-rev-08-md.csv`."""
    match = MONTH_IN_NAME.search(stem(name))
    return last_day(month_number(int(match[1]), int(match[2]))) if match else None


def code_rows(table: Table) -> dict[str, int]:
    """The rows `transform` and `factors` that these files have under their header."""
    rows = range(table.header_row + 1, table.rows[0])
    labels = {plain(table.grid.row(row)[table.period]): row for row in rows}
    return {label: row for label, row in labels.items() if label in ("transform", "factors")}


def is_fred_database(table: Table) -> bool:
    return plain(table.header[table.period]) == "sasdate" or "transform" in code_rows(table)


def check_alignment(table: Table) -> None:
    """A header that has slipped would put every value under its neighbour's name."""
    last = table.columns[-1]
    if not table.grid.filled[last, table.header_row + 1 :].any() and code_rows(table):
        raise table.header_fault(
            f"nothing stands under {table.header[last]}, so the header is shifted; "
            "download the reissued file"
        )
