"""What a workspace keeps about its sheets. A run never rests on it, so it may be lost."""

import hashlib
import json
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

from turnpoint.archive.access import PRIVATE_FOLDER
from turnpoint.report.render.output_file import replacing
from turnpoint.sheet.contents import Cells

LEDGER_NAME = "sheets.json"


@dataclass
class SheetLedger:
    proposed: dict[str, Cells] = field(default_factory=dict)
    """By series: what `init` took it for, and the keys that it would have given it."""
    digests: dict[str, str] = field(default_factory=dict)
    """By file: its digest when it was last written or applied."""
    applied: dict[str, dict[str, Cells]] = field(default_factory=dict)
    """By workbook and series: the cells applied since it was written.

    They cannot be noted in the workbook itself, which Excel may have open and will save again.
    """

    @classmethod
    def of(cls, folder: Path) -> Self:
        with suppress(OSError, ValueError, TypeError):
            return cls(**json.loads((folder / PRIVATE_FOLDER / LEDGER_NAME).read_bytes()))
        return cls()

    def save(self, folder: Path) -> None:
        (folder / PRIVATE_FOLDER).mkdir(exist_ok=True)
        with replacing(folder / PRIVATE_FOLDER / LEDGER_NAME) as file:
            file.write(json.dumps(asdict(self)).encode())

    def note_as_current(self, folder: Path, sheet: Path) -> None:
        self.digests[_name(folder, sheet)] = _digest(sheet)

    def was_saved_since(self, folder: Path, sheet: Path) -> bool | None:
        """None for a file that it does not know."""
        known = self.digests.get(_name(folder, sheet))
        return None if known is None else known != _digest(sheet)


def _name(folder: Path, sheet: Path) -> str:
    """Relative if it lies in the workspace, which may be moved."""
    sheet, folder = sheet.resolve(), folder.resolve()
    return (sheet.relative_to(folder) if sheet.is_relative_to(folder) else sheet).as_posix()


def _digest(sheet: Path) -> str:
    return hashlib.sha256(sheet.read_bytes()).hexdigest()
