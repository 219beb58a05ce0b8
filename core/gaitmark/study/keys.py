"""The names by which trials belong together. A trial that is nobody's has no person."""

from typing import NamedTuple


class VisitKey(NamedTuple):
    """One person on one visit."""

    person: str = ""
    visit: str = ""


class ConditionKey(NamedTuple):
    """One person on one visit in one condition. Only trials with the same key share means and corrections."""

    person: str = ""
    visit: str = ""
    condition: str = ""

    @property
    def visit_key(self) -> VisitKey:
        """The visit that it is part of."""
        return VisitKey(self.person, self.visit)
