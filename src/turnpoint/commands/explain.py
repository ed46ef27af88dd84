"""What moved a reading, asked between runs."""

from datetime import date
from pathlib import Path

from turnpoint.archive.access import reading
from turnpoint.config import load_config
from turnpoint.pipeline.explanations import Explanation, GrowthExplanation, explanation


def explain(
    folder: Path, name: str | None, as_of: date | None, since: date | None
) -> Explanation | GrowthExplanation:
    config = load_config(folder)
    with reading(folder) as database:
        return explanation(folder, config, database, name, as_of, since)
