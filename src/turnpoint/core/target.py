"""What a monitor watches for: recessions, slowdowns, or the pace of growth."""

from dataclasses import dataclass
from typing import Literal

TargetName = Literal["recession", "slowdown"]
"""The targets that have turns."""
WatchedFor = Literal[TargetName, "growth"]
DatingMethod = Literal["bry_boschan", "growth_cycle"]


@dataclass(frozen=True)
class Target:
    """It gives the words for a monitor's two phases, and the turns to train and score on."""

    name: WatchedFor
    """Also the word for the phase from a peak to a trough."""
    upturn: str
    """The word for the phase from a trough to a peak."""
    dating_method: DatingMethod
    """The rule that dates its turns from a series."""

    def phase(self, in_downturn: bool) -> str:
        return self.name if in_downturn else self.upturn

    def watch(self, in_downturn: bool) -> str:
        """The name of the watch for the end of a phase."""
        return "recovery watch" if in_downturn else f"{self.name} watch"


RECESSION = Target("recession", upturn="expansion", dating_method="bry_boschan")
SLOWDOWN = Target("slowdown", upturn="acceleration", dating_method="growth_cycle")
GROWTH = Target("growth", upturn="growth", dating_method="bry_boschan")
"""A nowcast's. It has no phases and no turns, so only its name counts."""
TARGETS: dict[str, Target] = {target.name: target for target in (RECESSION, SLOWDOWN, GROWTH)}
