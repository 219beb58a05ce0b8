"""What the page draws of a visit's signed records and of the patient's earlier visits, as plain values."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any, Final

from gaitmark.review.open_visit import OpenVisit
from gaitmark.visit.history import KnownVisit
from gaitmark.visit.over_time import OverTime
from gaitmark.visit.signature import Signature

_MAX_PERHAPS: Final = 3


def signed_page(record: str) -> str:
    """The name under which a signed record's report is served."""
    return f"signed-{record}.html"


def reworked_page(record: str) -> str:
    """The same for the report of a signed visit that was worked out again."""
    return f"reworked-{record}.html"


def _signed_by(signature: Signature | None) -> str:
    return f"Signed by {signature.name} on {signature.when}" if signature else "Not signed"


def records_view(visits: Iterable[KnownVisit], *, with_names: bool = False) -> list[dict[str, str]]:
    """Some signed records, each with its link."""
    return [
        {
            "text": f"{each.brief.person}, {each.brief.label}: " * with_names + _signed_by(each.signature),
            "link": signed_page(each.record),
        }
        for each in visits
    ]


def history_view(visit: OpenVisit) -> dict[str, Any]:
    """The earlier visits with the latest first, and after them those that may be this patient's."""
    history, around = visit.visit.history, visit.visit.around

    def entry(each: KnownVisit) -> dict[str, Any]:
        brief, is_last = each.brief, bool(history.last and history.last.brief.is_same_visit(each.brief))
        by_other = each.signature and each.method != around.method
        return {
            "id": brief.id,
            "label": brief.label
            if brief.person in (visit.key.person, brief.visit)
            else f"{brief.person}, {brief.label}",
            "signed": _signed_by(each.signature),
            "link": each.record and signed_page(each.record),
            "is_compared": is_last,
            "is_sure": each in history.earlier,
            "made_with": f"gaitmark {each.signature.version} and the profile '{each.signature.profile}'"
            if each.signature and by_other
            else "",
            "reworked_link": reworked_page(each.record) if each.record in around.reworked else "",
            "is_reworked": is_last and bool(history.last and history.last.is_reworked),
        }

    # A template's name can be in hundreds of visits.
    perhaps = dict.fromkeys(
        [*history.perhaps[-_MAX_PERHAPS:], *(each for each in history.perhaps if each is history.last)]
    )
    over_time = OverTime.of(visit.visit)
    return {
        "visits": [entry(each) for each in (*reversed(history.earlier), *reversed(perhaps))],
        "over_time": over_time and asdict(over_time),
    }
