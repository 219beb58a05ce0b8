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
from gaitmark.adapters.files import write_text
from gaitmark.agreement.scores import Scored
from gaitmark.events import Event
from gaitmark.profile import Profile
from gaitmark.workflows.shared.archive import Archive, LabelledTrial
from gaitmark.workflows.validate.scoring import score_events

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("GAITMARK_SHARED", ROOT.parent / "shared")) / "data"
WORK = ROOT / "benchmarks" / "work"

# The labs that each held-out model never sees. The children come from Basel, and Vienna's trials and the
# msk examples have one marker set and may share people.
FOLDS = {
    "basel": ("basel", "children"),
    "biomechzoo": ("biomechzoo",),
    "sofamehack": ("sofamehack",),
    "vendor-samples": ("vendor-samples",),
    "vienna": ("vienna", "msk-examples"),
    "djs": ("djs",),
}


@dataclass(frozen=True, eq=False)
class Recording:
    """A trial of `walks` or `children`, with its reference."""

    name: str
    lab: str
    person: str
    labelled: LabelledTrial

    @property
    def fold(self) -> str:
        """The held-out model that scores it. Each of the five outside Basel also leaves out a fifth of the children."""
        if self.lab == "children":
            return list(FOLDS)[1 + zlib.crc32(self.person.encode()) % 5]
        return next(fold for fold, labs in FOLDS.items() if self.lab in labs)

    def trains(self, fold: str) -> bool:
        """Whether a held-out model may learn from it."""
        return fold != self.fold and self.lab not in FOLDS.get(fold, ())

    def scored(self, events: Sequence[Event], method: str) -> list[Scored]:
        """Some events against its reference."""
        rows = score_events(self.labelled, events, method)
        return [replace(row, truth=replace(row.truth, person=self.person, lab=self.lab)) for row in rows]


@cache
def recordings(name: str) -> list[Recording]:
    """Every trial of `walks` or `children`."""
    studied, failures = Archive.of([DATA / name], DATA / name / "reference.csv").study(
        lambda each: each, load_profile()
    )
    if failures:
        raise SystemExit("\n".join(failures))
    return [
        Recording(each.file.name, name if name == "children" else each.value.truths[0].lab, each.person, each.value)
        for each in studied
    ]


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


def publish(page: str, section: str, text: str) -> None:
    """Print a result, and put it between its markers in a page of the docs."""
    print(f"\n[{section}]\n{text}", flush=True)
    path = ROOT / "docs" / page
    content, count = re.subn(
        rf"(?s)(<!-- {section} -->).*?(<!-- /{section} -->)",
        lambda m: f"{m[1]}\n{text}\n{m[2]}",
        path.read_text("utf-8"),
    )
    if count != 1:
        raise SystemExit(f"{path} has no section '{section}'.")
    write_text(path, content)
