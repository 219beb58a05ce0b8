"""`visits.csv`: each visit's details, its signature, and what was changed by hand."""

from collections.abc import Iterator, Mapping
from typing import Any, Final

from gaitmark.analysis.signature import NO_LEGAL_SIGNATURE, VisitReview
from gaitmark.study.recording import Stated

_DETAILS: Final = (
    "patient_number", "date_of_birth", "date", "age_years", "mass_kg", "leg_length_m", "diagnosis", "comment",
)  # fmt: skip
VISIT_COLUMNS: Final = (
    "person", "visit", "subject", *_DETAILS, "signature", "signed_by", "signed_at", "version", "profile",
    "changed_by_hand",
)  # fmt: skip
_MAX_SPELLED: Final = 5

VisitKey = tuple[str, str]


def visit_row(key: VisitKey, subject: str, facts: Stated, review: VisitReview | None) -> list[Any]:
    """A visit's row. Anonymous results have no review."""
    row = [*key, subject, *(getattr(facts, name) for name in _DETAILS)]
    if review is None:
        return row + [None] * (len(VISIT_COLUMNS) - len(row))
    own = review.signature
    signed = (own.name, own.signed_at, own.version, own.profile) if own else (None,) * 4
    return [*row, review.status, *signed, " ".join(f"{trial}: {each.text}" for trial, each in review.changes)]


def signature_remarks(reviews: Mapping[VisitKey, VisitReview]) -> Iterator[str]:
    """What the workbook's first sheet says of the signatures."""
    signed = {key: review for key, review in sorted(reviews.items()) if key[0] and review.signature}
    for key, review in list(signed.items())[:_MAX_SPELLED]:
        yield f"{', '.join(filter(None, dict.fromkeys(key)))}: {review.statement()} {review.changes_in_brief}"
    if signed:
        yield f"{NO_LEGAL_SIGNATURE} The sheet Visits has every signature, and each change by hand."
