"""Which notices need an answer, given the whole visit, and who has answered them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Final

from gaitmark.analysis.edits import Edit
from gaitmark.notice_kinds import TRUE_IF_ASKED
from gaitmark.notices import Notice

Answers = Mapping[str, str]
"""Who answered, by the facts that they answered. One typed by hand has no facts, and goes by the notice's code."""

_WHOLE_TRIAL: Final = "trial"
_FACTS: Final = "facts"
_MAX_FACTS: Final = 3000


def anchor_of(notices: Iterable[Notice]) -> str:
    """The anchor of an edit that answers some notices. It is empty if they are too many for a spreadsheet's cell."""
    facts = dict.fromkeys(each.facts for each in notices if each.needs_answer or each.stakes)
    return " ".join([_FACTS, *facts]) if len(facts) <= _MAX_FACTS else ""


def answers_in(edits: Iterable[Edit]) -> dict[str, str]:
    """The answers among some edits. Marking a trial as reviewed answers all that it showed, until that is undone."""
    given: dict[tuple[str, str, str], dict[str, str]] = {}
    for edit in (each for each in edits if each.action in ("answer", "reviewed")):
        own = given.setdefault((edit.file, edit.subject, edit.action), {})
        if edit.value == "no":
            own.clear()
        else:
            unanchored = edit.value if edit.action == "answer" else _WHOLE_TRIAL
            answered = edit.anchor.split()[1:] if edit.anchor.startswith(_FACTS) else [unanchored]
            own |= dict.fromkeys(answered, edit.login or "a reviewer")
    return {what: who for own in given.values() for what, who in own.items()}


@dataclass(frozen=True)
class WaitingQuestions:
    """Decides which notices of a condition's trials wait, from its means at stake and the answers given elsewhere."""

    at_stake: frozenset[str] = frozenset()
    of_visit: Answers = field(default_factory=dict)
    of_run: Answers = field(default_factory=dict)

    def settle(self, notices: Iterable[Notice], own: Answers) -> tuple[Notice, ...]:
        """A trial's notices, given its own answers."""
        settled = (self._settled(each, own) for each in notices)
        return tuple(each for each in settled if each.needs_answer or each.code not in TRUE_IF_ASKED)

    def _settled(self, notice: Notice, own: Answers) -> Notice:
        if not notice.needs_answer:
            return notice
        shared = {} if notice.is_of_one_trial else self.of_run if notice.concerns == "run" else self.of_visit
        # Release 0.3.0 stored the hash of the words.
        known_as = (notice.facts, notice.wording, notice.code)
        names = [answers.get(what) for answers in (own, shared) for what in known_as]
        names += [self.of_run.get(notice.facts)] * notice.is_of_the_lab
        return notice.settled(
            needs_answer=not notice.stakes or not self.at_stake.isdisjoint(notice.stakes),
            answered_by=next(filter(None, names), own.get(_WHOLE_TRIAL, "")),
        )
