"""Conditions, people's names, and marks such as "do not use", from the words in notes and names."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import PurePath
from typing import Final

from gaitmark.containers import grouped
from gaitmark.profile import StudySettings
from gaitmark.trial import Circumstances

# A word is a run of letters, and a capital starts a new one: "WalkAFO02" is Walk and AFO.
_WORD: Final = re.compile(r"[A-Z]{2,}s(?![a-z])|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\W\d_A-Za-z]+")
_SEPARATORS: Final = " _-+,.()[]&"
_LEAVE_OUT, _NEGATION = "leave out", "negation"
_PARTS_NOTHING: Final = re.compile(
    r".|trials?|take|rep|copy|kopie|copie|copia|of|again|redo|new|old|good|ok|best|final|edit(ed)?|crop(ped)?|raw|"
    r"filt(ered)?|(un)?label+ed|proc(essed)?|filled|events?|left|right|fp|plates?|[ap]m|utc|min|sec|"
    r"jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec"
)
"""Words that tell how a file was handled or when it was made, and not how the person walked."""
_MARKER_SET: Final = re.compile(
    r"markers?set|template|plugin|helenhayes|(lower|full|upper)(body|limb)|"
    r"^(pig|cgm|ofm|hbm|ior|cast|davis|oxford(foot)?)(model|ai|sacr|kad|\d)*$|"
    r"^(new|default|test)?(subject|patient|proband|model|skeleton|unnamed|unknown|anonymous)$"
)
_TELLS_NOBODY: Final = re.compile(
    r"(new)?([a-z]{0,2}|sub(j|ject)?|pat(ient)?|participant|proband|person|child|control|ses(sion)?|visit|day|"
    r"pre(op)?|post(op)?|baseline|followup)"
)
"""Without its digits, a folder's name that any study or patient may have."""
_MAX_FOLDERS_IN_A_NAME: Final = 3
_PACES: Final = {
    "slow": re.compile(r"slow(er|est|ly)?|langsam(er)?|lent[aeo]?|langzaam"),
    "fast": re.compile(r"fast(er|est)?|quick(ly)?|brisk|max(imal|imum)?|schnell(er)?|rapid[aeo]?|veloce|snel"),
    "treadmill": re.compile("treadmill"),
}


@dataclass(frozen=True)
class _Phrase:
    topic: str
    condition: str
    start: int
    end: int
    negated: bool


def _plain(text: str) -> str:
    """Text without accents, letter for letter, so that positions stay as they are."""
    return "".join("s" if letter == "ß" else unicodedata.normalize("NFD", letter)[0] for letter in text)


@lru_cache(maxsize=4096)
def words_of(text: str) -> tuple[str, ...]:
    """The words of a text, in lower case and without accents."""
    return tuple(word.casefold() for word in _WORD.findall(_plain(unicodedata.normalize("NFC", text))))


def is_a_persons_name(subject: str) -> bool:
    """Labs often leave the subject with the name of the marker set, or with the program's default."""
    return bool(subject) and not _MARKER_SET.search("".join(filter(str.isalnum, subject)).casefold())


def name_by_folder(folder: str) -> str:
    """What to call a person after their folder. A name such as `s19` or `Session 2` comes with the folder above it."""
    path = PurePath(folder)
    parts = path.parts[bool(path.anchor) :][-_MAX_FOLDERS_IN_A_NAME:]
    telling = [
        at
        for at, part in enumerate(parts)
        if not _TELLS_NOBODY.fullmatch("".join(words_of(part))) or (part.isalpha() and len(part) <= 2)
    ]
    return "/".join(parts[max(telling, default=0) :])


def pace_in(condition: str) -> str:
    """`slow`, `fast` or `treadmill`, if a condition's name says that the speed was not the person's own choice."""
    return next((pace for pace, words in _PACES.items() if any(map(words.fullmatch, words_of(condition)))), "")


def plain_condition(name: str) -> str:
    """A condition's name as it is compared. "Walk", "walks" and "walking" are one."""
    return re.sub(r"\b(walk|run)(n?ing|s)\b", r"\1", name.casefold())


def groups_by_word(names: Sequence[Sequence[str]]) -> list[tuple[str, ...]]:
    """For each file name's words, those that part it from the others. A word that parts nothing further is left off."""
    folded = [[plain_condition(word) for word in words] for words in names]
    spelled = {plain_condition(word): word for words in reversed(names) for word in words}
    parting: list[tuple[str, ...]] = [()] * len(names)
    unparted = [list(range(len(names)))] * bool(names)
    while unparted:
        own = unparted.pop()
        common = set.intersection(*(set(folded[at]) for at in own))
        for word, group in grouped(own, lambda at: next((w for w in folded[at] if w not in common), "")).items():  # noqa: B023
            if word:
                unparted.append(group)
                for at in group:
                    parting[at] += (spelled[word],)
    return parting


class ConditionWords:
    """A profile's words, ready to be looked for."""

    def __init__(self, settings: StudySettings) -> None:
        listed = [
            *((topic, name, words) for topic, named in settings.conditions.items() for name, words in named.items()),
            (_LEAVE_OUT, "", settings.leave_out),
            (_NEGATION, "", settings.negations),
        ]
        self._topics = list(settings.conditions)
        self._meanings = {words_of(phrase): (topic, name) for topic, name, phrases in listed for phrase in phrases}
        self._longest = max(map(len, self._meanings), default=0)

    def knows(self, text: str) -> bool:
        """Whether a text has a word of known meaning."""
        return bool(self._find(text, ""))

    def circumstances(self, path: PurePath, notes: str = "", subject: str = "", columns: str = "") -> Circumstances:
        """What a trial's columns, notes, name and folders say. The subject's name is no condition: some are Walker."""
        in_file_name = self._find(path.stem, subject)
        found = {("notes", "columns"): self._find(columns, ""), ("notes", ""): self._find(notes, subject)}
        found["file_name", ""] = in_file_name
        folder = path.parent
        while folder.name and (phrases := self._find(folder.name, subject)):
            rest = _without(folder.name, phrases)
            # A folder that says more than a condition is a visit, and no visit is left out for a word in its name.
            found["folder", folder.name] = [p for p in phrases if not rest or p.topic != _LEAVE_OUT]
            folder = folder.parent / rest
            if rest:
                break
        marked = (place for place, own in found.items() if any(p.topic == _LEAVE_OUT and not p.negated for p in own))
        left_out, left_out_by = next(marked, ("", ""))
        unknown = _WORD.findall(_plain(_without(path.stem, in_file_name, " ")))
        own_name = words_of(subject) if is_a_persons_name(subject) else ()
        words = tuple(w for w in unknown if not _PARTS_NOTHING.fullmatch(w.casefold()) and w.casefold() not in own_name)
        conditions = tuple(self._conditions(found.values()))
        return Circumstances(str(folder), conditions, left_out, name_words=words, left_out_by=left_out_by)

    def _conditions(self, sources: Iterable[Sequence[_Phrase]]) -> Iterator[str]:
        sources = list(sources)
        for topic in self._topics:
            spoken = next((own for each in sources if (own := [p for p in each if p.topic == topic])), [])
            named = {phrase.condition for phrase in spoken if not phrase.negated}
            # "Without AFO" must not fall in with trials that say nothing, which may be with it.
            yield from sorted(named or {f"no {phrase.condition}" for phrase in spoken})

    def _find(self, text: str, subject: str) -> list[_Phrase]:
        matches = list(_WORD.finditer(_plain(unicodedata.normalize("NFC", text))))
        words, own_name = [match[0].casefold() for match in matches], set(words_of(subject))
        phrases, at, negated_from = [], 0, None
        while at < len(words):
            spans = (tuple(words[at : at + count]) for count in range(self._longest, 0, -1))
            known = next((span for span in spans if span in self._meanings and not own_name.issuperset(span)), ())
            topic, condition = self._meanings[known] if known else ("", "")
            if topic and topic != _NEGATION:
                start = matches[at].start() if negated_from is None else negated_from
                phrases.append(
                    _Phrase(topic, condition, start, matches[at + len(known) - 1].end(), start == negated_from)
                )
            negated_from = matches[at].start() if topic == _NEGATION else None
            at += len(known) or 1
        return phrases


def _without(text: str, phrases: Sequence[_Phrase], gap: str = "") -> str:
    text = unicodedata.normalize("NFC", text)
    for phrase in reversed(phrases):
        text = text[: phrase.start].rstrip(_SEPARATORS) + gap + text[phrase.end :]
    return text.strip(_SEPARATORS)
