"""A small US workspace on seeded vintages, over the peak of December 2007."""

from datetime import date
from functools import cache

from support.vintages import seeded_vintages, with_other_kinds
from support.workspaces import update, workspace

INPUTS = ["PAYEMS", "INDPRO", "CMRMTSPLx", "W875RX1", "UNRATE"]
CONFIG = f"""
economy = "Testland"
chronology = "nber"
start = 2007-01-01

[series.PAYEMS]
title = "Payrolls"

[monitors]
consensus = {{ detector = "consensus", inputs = {INPUTS} }}
dfms = {{ detector = "dfms", inputs = {INPUTS[:4]}, title = "Factor model" }}
cusum = {{ detector = "cusum", inputs = ["INDPRO"] }}
ewma = {{ detector = "ewma", inputs = ["INDPRO"] }}
two_falls = {{ detector = "two_quarters", inputs = ["GDP"] }}
"""


@cache
def vintages():
    return with_other_kinds(seeded_vintages("2006-12", "2010-12"))


def economy(folder, until="2011-01-01", config=CONFIG):
    made = workspace(folder, config)
    made.import_files(vintages()[vintages().vintage <= date.fromisoformat(str(until))])
    assert update(made, "run").failures == []
    return made
