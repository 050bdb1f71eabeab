"""The types of the rule language: conditions, text, and numbers with their units."""

from __future__ import annotations

from collections import Counter
from typing import Any, NamedTuple

Value = Any  # a bool, a str or a number, as its Kind says

_NAMES = {"s": "a time", "Hz": "a frequency", "dB": "a level in dB", "%": "a percentage"}
_NAMES |= {"p": "a count of phones", "y": "a count of syllables", "w": "a count of words"}


class Kind(NamedTuple):
    family: str
    powers: tuple[tuple[str, int], ...] = ()

    @classmethod
    def measured_in(cls, unit: str) -> Kind:
        return cls("number", ((unit, 1),) if unit else ())

    @property
    def unit(self) -> str | None:
        """What follows the number in an attribute, if anything can."""
        if self.family != "number":
            return None
        if not self.powers:
            return ""
        return self.powers[0][0] if len(self.powers) == 1 and self.powers[0][1] == 1 else None

    @property
    def nothing(self) -> Value:
        """What a neighbour that does not exist gives."""
        return {"condition": False, "text": "", "number": 0.0}[self.family]

    def times(self, other: Kind, sign: int) -> Kind:
        powers = Counter(dict(self.powers))
        powers.update({unit: sign * power for unit, power in other.powers})
        return Kind("number", tuple(sorted(item for item in powers.items() if item[1])))

    def __str__(self) -> str:
        if self.family != "number":
            return {"condition": "a condition", "text": "text"}[self.family]
        if self.unit is not None:
            return _NAMES.get(self.unit, "a plain number")
        return "a number in " + "·".join(f"{unit}^{power}" for unit, power in self.powers)


CONDITION = Kind("condition")
WORDING = Kind("text")
NUMBER = Kind("number")
SECONDS = Kind.measured_in("s")
PER_SECOND = NUMBER.times(SECONDS, -1)
