"""Makes small files in memory, and reads them into plain values."""

import zipfile
from io import BytesIO

import openpyxl

from turnpoint.core.periods import month_name
from turnpoint.files.options import ReadOptions
from turnpoint.files.reader import read_bytes

FRED_MD = "sasdate,RPI,INDPRO\nTransform:,5,5\n7/1/2008,1.5,110\n8/1/2008,2.5,\n,,\n"


def vintages(content, name="data.csv", *, series=None, vintage=None, only=None, **options):
    content = content.encode() if isinstance(content, str) else content
    choices = {"series": series, "vintage": vintage, "only": only}
    return list(read_bytes(name, content, ReadOptions(**options), **choices))


def history(vintage):
    return dict(zip(map(month_name, vintage.months), vintage.values.tolist(), strict=True))


def summary(found):
    """`{(series, day): {month: value}}`, with ISO days."""
    return {(each.series_id, each.day and str(each.day)): history(each) for each in found}


def read(*arguments, **keywords):
    return summary(vintages(*arguments, **keywords))


def zipped(members):
    buffer = BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)  # No time.
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    buffer = BytesIO()
    book.save(buffer)
    return buffer.getvalue()
