"""What a lab should do about a comparison with its reference, in words."""

from dataclasses import dataclass
from typing import Final

from gaitmark.events import FO, IC, Kind

MIN_PEOPLE: Final = 5
MIN_EVENTS: Final = 20
"""With fewer people, or fewer events of one kind, no method is recommended and nothing is fitted."""
USEFUL_GAIN_MS: Final = 1.0
"""A smaller gain is not worth changing a lab's routine for."""
EVENT_NAMES: Final[dict[Kind, str]] = {IC: "initial contact", FO: "foot off"}


@dataclass(frozen=True)
class Advice:
    """A conclusion, with the reasons for it."""

    action: str
    """One word that a program can test, such as `keep` or `use`."""
    headline: str
    reasons: tuple[str, ...] = ()

    def __str__(self) -> str:
        return "\n".join([self.headline, *(f"- {reason}" for reason in self.reasons)])


def counted(count: int, one: str, many: str = "") -> str:
    """A number with its noun in the singular or the plural."""
    return f"{count} {one if count == 1 else many or one + 's'}"


def sample_size(events: int, people: int) -> str:
    """How much a figure rests on, such as '21 events of 7 people'."""
    return f"{counted(events, 'event')} of {counted(people, 'person', 'people')}"


def shortfall(events: int, people: int) -> str:
    """What is lacking for a conclusion, such as '14 more events and 3 more people'. It is empty if nothing is."""
    lacking = ((MIN_EVENTS - events, "more event", ""), (MIN_PEOPLE - people, "more person", "more people"))
    return " and ".join(counted(*each) for each in lacking if each[0] > 0)
