"""A reviewer's signature under a visit, and whether the visit is still as it was signed."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Final

from gaitmark.analysis.edits import Edit
from gaitmark.analysis.hand_changes import COUNTED_AS, HandChange
from gaitmark.analysis.result import Result

NO_LEGAL_SIGNATURE: Final = "This is a record of review, and no legal electronic signature."


def _hash_of(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:20]


@dataclass(frozen=True)
class Signature:
    """Who signed what, and when."""

    name: str
    signed_at: str
    basis: str
    version: str
    profile: str

    @classmethod
    def latest(cls, edits: Iterable[Edit]) -> "Signature | None":
        """The last among a trial's edits. One that was typed has no basis, and so is never valid."""
        signed = [edit for edit in edits if edit.action == "sign"]
        if not signed:
            return None
        basis, version, profile = (*signed[-1].anchor.split(" ", 2), "", "")[:3]
        return cls(signed[-1].value, signed[-1].edited_at, basis, version, profile)

    @property
    def anchor(self) -> str:
        """Its edit's anchor."""
        return f"{self.basis} {self.version} {self.profile}"

    @property
    def when(self) -> str:
        """The day and minute by the signer's clock."""
        return self.signed_at[:16].replace("T", " at ")


def trial_basis(result: Result, edits: Iterable[Edit], samples: str) -> str:
    """What a signature of release 0.3.0 hashed of a trial. `samples` is the digest of its recording."""
    effects = [edit.effect for edit in edits if edit.action != "sign"]
    events = ([(*event.key, event.flags) for event in each] for each in (result.trial.events, result.events))
    strides = [(round(s.start_s, 3), s.flags, s.context, round(s.speed_m_s or 0, 3)) for s in result.strides]
    grouping = result.grouping
    parts = [samples, effects, *events, strides, tuple(grouping.key), grouping.set_aside, grouping.stated]
    # Release 0.3.0 could print another value than its page showed, so its signature does not stand for this one.
    if any(each.code == "details_differ" for each in grouping.warnings):
        parts.append(grouping.details)
    return _hash_of(*parts)


@dataclass
class VisitReview:
    """Collects a visit's trials, and says whether it is signed and what was changed by hand."""

    settings: str = ""
    """A hash of the version, the profile, the model, the norms and the run's options."""
    signature: Signature | None = None
    changes: list[tuple[str, HandChange]] = field(default_factory=list)
    """Each with the name of its trial."""
    basis: str = ""
    """A hash of all that a signature would stand for now."""
    differences: Sequence[str] | None = None
    """How the visit differs from its latest signed record, in sentences. None if no record can be read."""
    _bases: list[str] = field(default_factory=list)

    def add(self, trial: str, basis: str, signature: Signature | None, changes: Sequence[HandChange]) -> None:
        """Take one trial."""
        self._bases.append(basis)
        self.changes += [(trial, change) for change in changes]
        if signature and (not self.signature or self._rank(signature) > self._rank(self.signature)):
            self.signature = signature

    @staticmethod
    def _rank(signature: Signature) -> tuple[str, str]:
        return signature.signed_at, signature.basis

    @property
    def status(self) -> str:
        """`signed`, `out of date` or `not signed`."""
        if not self.signature:
            return "not signed"
        if self.differences is not None:
            return "out of date" if self.differences else "signed"
        of_third_release = _hash_of(self.settings, sorted(self._bases))
        return "signed" if self.signature.basis in (self.basis, of_third_release) else "out of date"

    def statement(self) -> str:
        """The signature in words."""
        if not (signature := self.signature):
            return "Nobody has signed this visit."
        signed = f"{signature.name} on {signature.when or 'an unknown date'}"
        if signature.version:
            signed += f", with gaitmark {signature.version} and the profile '{signature.profile}'"
        if self.status == "signed":
            return f"Reviewed and signed by {signed}."
        why = "The recordings, edits or settings have changed since"
        return f"The signature is out of date. {why} it was given by {signed}."

    @property
    def changes_in_brief(self) -> str:
        """How many changes of each kind were made by hand."""
        kinds = [change.kind for _, change in self.changes]
        counts = [
            f"{count} {what}{'s' if count > 1 else ''} {how}"
            for kind, (what, how) in COUNTED_AS.items()
            if (count := kinds.count(kind))
        ]
        return f"Changed by hand: {', '.join(counts)}." if counts else "No event, stride or trial was changed by hand."
