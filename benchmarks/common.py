"""What the benchmarks share: the recordings, who is held out from which model, and writing into the docs."""

import os
import re
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from gaitmark import load_profile
from gaitmark.agreement.scores import Scored
from gaitmark.events import Event
from gaitmark.profile import Profile
from gaitmark.storage.files import write_text
from gaitmark.workflows.shared.archive import Archive, LabelledTrial
from gaitmark.workflows.validate.scoring import score_events

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("GAITMARK_SHARED", ROOT.parent / "shared")) / "data"
WORK = ROOT / "benchmarks" / "work"

SETS = ("walks", "more-walks", "runs", "children")
# The files of `originals` whose plates add slow, treadmill and Parkinson gait, each with the source it belongs to.
TREADMILLS_AND_PARKINSON = {
    "treadmill-split-belt": "small-sets",
    "treadmill-overlapping-plates": "vienna",
    **dict.fromkeys(("treadmill-slow-noisy", "treadmill-fifth-metatarsal", "parkinson-1", "parkinson-2"), "gaitkit"),
}

# The sources that each held-out model never sees. The children come from Basel, and Vienna's trials and the
# msk examples have one marker set and may share people. A source's walks and runs are held out together.
# Two of the visits come from labs that gave walks too.
FOLDS = {
    "basel": ("basel", "children"),
    "vienna": ("vienna", "msk-examples"),
    "visits": ("leeds", "mobility", "knee-sc", "rehazenter-3"),
    "knee-challenge": ("knee-challenge", "knee-sc"),
    "rehazenter": ("rehazenter", "rehazenter-3"),
    **{
        source: (source,)
        for source in (
            *("biomechzoo", "sofamehack", "vendor-samples", "djs"),
            *("akhundov", "boers", "groningen", "small-sets"),
            *("fukuchi", "gaitkit"),
        )
    },
}
FINAL_TEST = ("boers", "rehazenter")
"""No choice in the model's design looked at these sources."""
SHARED_OUT = ("children", "fukuchi")
"""These large sources are scored on held-out people: each of the following folds leaves out some of them."""
_SHARING_FOLDS = (
    *("sofamehack", "akhundov", "djs", "gaitkit", "biomechzoo", "vendor-samples", "groningen", "knee-challenge"),
    *("vienna", "small-sets", "boers", "rehazenter"),
)
# Pairs that the data lists as two people.
_SAME_PERSON = {"vendor-samples-s05": "vendor-samples-s04", "vienna-s06": "vienna-s04"}


def fold_of(source: str, person: str) -> str:
    """The held-out model that scores a person."""
    if source in SHARED_OUT:
        return _SHARING_FOLDS[zlib.crc32(person.encode()) % len(_SHARING_FOLDS)]
    return next(fold for fold, sources in FOLDS.items() if source in sources)


def may_train(fold: str, source: str, person: str) -> bool:
    """Whether a held-out model may learn from a person."""
    return fold != fold_of(source, person) and source not in FOLDS.get(fold, ())


@dataclass(frozen=True, eq=False)
class Recording:
    """A trial of `walks`, `more-walks`, `runs` or `children`, with its reference."""

    name: str
    lab: str
    person: str
    labelled: LabelledTrial

    @property
    def fold(self) -> str:
        """The held-out model that scores it."""
        return fold_of(self.lab, self.person)

    def scored(self, events: Sequence[Event], method: str) -> list[Scored]:
        """Some events against its reference."""
        rows = score_events(self.labelled, events, method)
        return [replace(row, truth=replace(row.truth, person=self.person, lab=self.lab)) for row in rows]


@cache
def recordings(name: str) -> list[Recording]:
    """Every trial of `walks`, `more-walks`, `runs` or `children`."""
    studied, failures = Archive.of([DATA / name], DATA / name / "reference.csv").study(
        lambda each: each, load_profile()
    )
    if failures:
        raise SystemExit("\n".join(failures))
    return [
        Recording(
            each.file.name,
            name if name in ("children", "visits") else each.value.truths[0].lab,
            _SAME_PERSON.get(each.person, each.person),
            each.value,
        )
        for each in studied
    ]


@cache
def visit_recordings() -> list[Recording]:
    """The trials of `visits` that have a reference. Each folder is one person."""
    return [
        replace(each, lab="mobility" if folder.startswith("mobility") else folder, person=folder)
        for each in recordings("visits")
        for folder in [each.name.partition("/")[0]]
    ]


@cache
def treadmill_recordings() -> list[Recording]:
    """The treadmill and Parkinson trials. Their reference is each plate event that passes gaitmark's checks."""
    found = []
    for name, source in TREADMILLS_AND_PARKINSON.items():
        studied, failures = Archive.of([DATA / "originals" / f"{name}.c3d"]).study(lambda each: each, load_profile())
        if failures:
            raise SystemExit("\n".join(failures))
        found += [Recording(name, source, name, each.value) for each in studied]
    return found


def fold_model(fold: str) -> Path:
    """Where `train_model.py` puts a held-out model."""
    return WORK / f"without-{fold}.npz"


def held_out_profile(fold: str, **settings: Any) -> Profile:
    """The default profile with a held-out model."""
    if not fold_model(fold).exists():
        raise SystemExit("The held-out models are missing. Run benchmarks/train_model.py first.")
    return load_profile().model_copy(update={"model": str(fold_model(fold)), **settings})


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """A Markdown table; floats get one decimal."""

    def cell(value: Any) -> str:
        return ("" if value != value else f"{value:.1f}") if isinstance(value, float) else str(value)

    return "\n".join("| " + " | ".join(map(cell, row)) + " |" for row in (header, ["---"] * len(header), *rows))


def publish(section: str, text: str) -> None:
    """Print a result, and put it between its markers in the one page of the evidence that has them."""
    print(f"\n[{section}]\n{text}", flush=True)
    marked = re.compile(rf"(?s)(<!-- {section} -->).*?(<!-- /{section} -->)")
    pages = [path for path in (ROOT / "docs" / "evidence").glob("*.md") if marked.search(path.read_text("utf-8"))]
    if len(pages) != 1:
        raise SystemExit(f"{len(pages)} pages of docs/evidence have the section '{section}'.")
    write_text(pages[0], marked.sub(lambda found: f"{found[1]}\n{text}\n{found[2]}", pages[0].read_text("utf-8")))
