"""The demo workspace: the `us` monitors on a small embedded sample."""

from datetime import date
from importlib.resources import as_file, files
from pathlib import Path

from turnpoint.commands.report import first_lines, write_run_reports
from turnpoint.config import CONFIG_NAME
from turnpoint.errors import ConfigError
from turnpoint.workspace import Workspace

SAMPLE_VINTAGE = date(2026, 8, 31)

_MARK = "# The turnpoint demo"


def run_demo(folder: Path) -> tuple[Path, list[str]]:
    """The page, and its first lines. As of the sample's day, since by today its data are stale."""
    workspace = prepare_demo(folder)
    workspace.backfill(end=SAMPLE_VINTAGE, offline=True, direct=True)
    page = write_run_reports(workspace.folder, SAMPLE_VINTAGE)
    return page, first_lines(workspace.folder, SAMPLE_VINTAGE)


def prepare_demo(folder: Path) -> Workspace:
    presets = files("turnpoint.presets")
    path = folder / CONFIG_NAME
    if not path.exists():
        us = (presets / "us.toml").read_text("utf-8")
        head = (presets / "demo_head.toml").read_text("utf-8")
        monitors = us[us.index("[monitors.") :]
        folder.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{head}\n{monitors}", "utf-8")
    elif not path.read_text("utf-8").startswith(_MARK):
        raise ConfigError(f"{folder} is a workspace of your own: give the demo another --dir")
    workspace = Workspace(folder)
    with as_file(presets / "us_sample.csv") as sample:
        workspace.import_files(sample, vintage=SAMPLE_VINTAGE)
    return workspace
