"""What a run did."""

from dataclasses import dataclass, field


@dataclass
class RunSummary:
    """What a run or an import did, as in its row of `runs`."""

    run: int
    new_vintages: int = 0
    new_decisions: int = 0
    failures: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
