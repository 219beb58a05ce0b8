"""Something that the user should know, as a code with typed values from which each reader's words are made."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any, Final, Literal

from gaitmark.notice_kinds import IN_WORDS, NOTICE_KINDS, OF_THE_LAB, OWN_WORDS, Scope

Reader = Literal["terminal", "page", "report"]
Value = str | int | float

WITHHELD: Final = "[withheld]"
_FOR_THE_ENGINEER: Final = "The file notices.csv tells the lab's engineer how to put this right."


class Notice(str):
    """It is also the text that the terminal shows, so it can stand wherever a warning's text is expected."""

    __slots__ = ("answered_by", "code", "facts", "needs_answer", "stakes", "values", "wording")
    code: str
    values: Mapping[str, Value]
    stakes: tuple[str, ...]
    """The means that it could change. If it names some, it needs an answer only while one of them is at stake."""
    needs_answer: bool
    answered_by: str
    facts: str
    """A short hash of what it states, whatever its words. An answer holds for as long as this stays the same."""
    wording: str
    """A short hash of its values as they are worded. Notices that have the same are said once."""

    def __new__(
        cls,
        code: str,
        values: Mapping[str, Value] | None = None,
        stakes: tuple[str, ...] = (),
        needs_answer: bool | None = None,
        answered_by: str = "",
        facts: str = "",
        wording: str = "",
    ) -> "Notice":
        """Use `notice` to make a new one."""
        kind, values = NOTICE_KINDS[code], dict(values or {})
        made = super().__new__(cls, f"{kind.text} {kind.remedy}".format_map(values).strip())
        made.code, made.values, made.stakes, made.answered_by = code, values, tuple(stakes), answered_by
        made.needs_answer = kind.asks if needs_answer is None else needs_answer
        made.wording = wording or _hash_of(code, values)
        made.facts = facts or made.wording
        return made

    @classmethod
    def of(cls, given: object) -> "Notice":
        """A notice from itself, from its stored form, or from the bare text of a program or an earlier release."""
        if isinstance(given, str):
            return given if isinstance(given, Notice) else cls("other", {"error": given})
        try:
            return cls(*given)  # type: ignore[misc]
        except (TypeError, LookupError) as error:
            raise ValueError("This is no stored notice.") from error

    @property
    def stored(self) -> tuple[str, Mapping[str, Value], tuple[str, ...], bool, str, str, str]:
        """The plain values from which it can be made again."""
        return self.code, self.values, self.stakes, self.needs_answer, self.answered_by, self.facts, self.wording

    def __reduce__(self) -> tuple[Any, ...]:
        return Notice, self.stored

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: object) -> Any:
        from pydantic_core import core_schema

        return core_schema.no_info_plain_validator_function(cls.of)

    @property
    def concerns(self) -> Scope:
        """What it is about, and so for what it is said once."""
        return NOTICE_KINDS[self.code].concerns

    @property
    def is_of_one_trial(self) -> bool:
        """Whether it is said, and answered, for each trial by itself."""
        return self.concerns in ("event", "trial")

    @property
    def is_of_the_lab(self) -> bool:
        """Whether its answer holds for every patient."""
        return self.code in OF_THE_LAB

    @property
    def is_on_record(self) -> bool:
        """Whether the record prints it."""
        return NOTICE_KINDS[self.code].on_record

    @property
    def is_waiting(self) -> bool:
        """Whether it needs an answer and has none."""
        return self.needs_answer and not self.answered_by

    def worded(self, reader: Reader, **instead: Value) -> str:
        """Its text, with the remedy that this reader can act on. The reader of a report can act on none."""
        kind = NOTICE_KINDS[self.code]
        on_the_page = kind.on_the_page
        if not on_the_page and kind.remedy and self.needs_answer:
            on_the_page = _FOR_THE_ENGINEER
        remedy = {"terminal": kind.remedy, "page": on_the_page, "report": ""}[reader]
        return f"{kind.text} {remedy}".format_map({**self.values, **instead}).strip()

    def settled(self, *, needs_answer: bool, answered_by: str = "") -> "Notice":
        """This notice, once the rest of its visit and the reviewer's answers are known."""
        answered_by = answered_by if needs_answer else ""
        return Notice(self.code, self.values, self.stakes, needs_answer, answered_by, self.facts, self.wording)

    def at_stake(self, *stakes: str) -> "Notice":
        """This notice, as one that matters only through some means. Without any it is a remark."""
        return Notice(self.code, self.values, stakes, self.needs_answer and bool(stakes), "", self.facts, self.wording)

    def anonymous(self, files: Mapping[str, str]) -> "Notice":
        """This notice without any text from a file or a user. `files` gives the pseudonyms of the recordings."""
        values = {
            name: value
            if name in OWN_WORDS or not isinstance(value, str)
            else (name == "file" and files.get(value)) or WITHHELD
            for name, value in self.values.items()
        }
        return Notice(self.code, values, self.stakes, self.needs_answer, "", self.facts, self.wording)


def _hash_of(code: str, values: Mapping[str, Value]) -> str:
    stated = sorted((name, f"{v:.3g}" if isinstance(v, float) else str(v)) for name, v in values.items())
    return hashlib.sha256(ascii((code, stated)).encode()).hexdigest()[:8]


def notice(code: str, about: Sequence[object] = (), /, **values: Value) -> Notice:
    """A notice of one of the kinds in `NOTICE_KINDS`.

    An answer must outlive a change of words, so a question whose values are `IN_WORDS` gives the plain facts behind
    them as `about`.
    """
    stake = NOTICE_KINDS[code].stake
    plain = {name: value for name, value in values.items() if not (name in IN_WORDS and isinstance(value, str))}
    if about:
        plain["about"] = json.dumps(about)
    return Notice(code, values, (stake,) if stake else (), facts=_hash_of(code, plain))
