import numpy as np
import pandas as pd
import pytest

from support.workspaces import cyclical, rows, workspace
from turnpoint.errors import ConfigError, RunError

MONTHS = pd.period_range("2000-01", periods=240, freq="M")
DATA = pd.DataFrame({"IP": cyclical(240), "BALANCE": 20 * np.sin(np.arange(240) / 9)}, MONTHS)
DATA["GDP"] = DATA.IP[::3]


def monitor(detector, *inputs):
    return f'[monitors.{detector}]\ndetector = "{detector}"\ninputs = {list(inputs)}\n'


@pytest.mark.parametrize(
    ("config", "words"),
    [
        (monitor("dfms", "IP", "GDP"), "IP is monthly and GDP is quarterly.*use `consensus`"),
        (monitor("cusum", "BALANCE"), 'BALANCE is a survey.*set transform = "difference"'),
        (monitor("two_quarters", "IP"), "IP is monthly, and this rule needs a quarterly series"),
        (monitor("sahm", "IP") + '[series.IP]\nkind = "level"', "reads the unemployment rate"),
    ],
)
def test_a_detector_that_cannot_read_its_input_says_so_before_any_flow(tmp_path, config, words):
    stored = workspace(tmp_path, config)
    stored.import_files(DATA)
    with pytest.raises(ConfigError, match=words):
        stored.backfill()
    assert rows(stored, "SELECT command FROM runs") == [("import",)]


def test_the_other_monitors_go_on(tmp_path, caplog):
    stored = workspace(tmp_path, monitor("srlin", "BALANCE") + monitor("consensus", "BALANCE"))
    stored.import_files(DATA)
    with pytest.raises(RunError, match=r"srlin on .* is a survey"):
        stored.backfill(direct=True)
    assert "monitors.srlin: BALANCE is a survey" in caplog.text
    assert list(stored.status().state) == ["ready", "failed"]
    assert rows(stored, "SELECT input, choice FROM parameters WHERE name = 'kind'") == [
        ("BALANCE", "survey")
    ]
