"""Training a detector on any folder of C3D files."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path

from gaitmark.adapters.profiles import default_profile
from gaitmark.detectors.learned.model_file import SHIPPED, ModelFile, load_model
from gaitmark.errors import InputError, import_extra
from gaitmark.profile import Profile
from gaitmark.storage import files
from gaitmark.training.examples import split_by_person
from gaitmark.workflows.shared.archive import PLATES, Archive
from gaitmark.workflows.shared.examples import load_examples
from gaitmark.workflows.shared.runner import Progress


def train_model(
    paths: Sequence[str | PathLike[str]],
    output: Path,
    *,
    recipe: str | None = None,
    reference: str | PathLike[str] = PLATES,
    start: str | None = None,
    markers: str | None = None,
    width: int | None = None,
    steps: int | None = None,
    seed: int = 0,
    validation_share: float = 0.2,
    patience: int = 8,
    resume: bool = False,
    profile: Profile | None = None,
    progress: Progress | None = None,
    tell: Callable[[str], None] | None = None,
    trials: str | PathLike[str] | None = None,
    formats: str | Sequence[str] = "c3d",
) -> tuple[ModelFile, list[str]]:
    """Train and write a model; give it, and the files that could not be read. `start` is a file, or `default`."""
    import_extra("torch", "train")
    from gaitmark.training.loop import Training, train
    from gaitmark.training.recipes import recipe_for

    first = load_model(SHIPPED if start == "default" else start) if start else None
    chosen = recipe_for(recipe, markers=markers, width=width, steps=steps, start=first)
    archive = Archive.of(paths, reference, trials, formats)
    notes = list(archive.notes)
    examples, failures = load_examples(archive, profile or default_profile(), progress, notes)
    if not examples:
        raise InputError(
            f"No trial has a labelled event ({reference}). {' '.join([*failures[:1], *notes])} "
            "Check them with `gaitmark inspect`, or choose another --reference."
        )
    fitting, validation = split_by_person(examples, validation_share, seed)
    if tell:
        for note in notes:
            tell(note)
        counts = (
            f"{sum(len(e.exact) for e in part)} events of {len({e.person for e in part})} people"
            for part in (fitting, validation)
        )
        tell("Fitting {}; holding out {}.".format(*counts))
    checkpoint = output.with_name(f"{output.name}.checkpoint")
    model = train(Training(chosen, fitting, validation, first, seed, patience, checkpoint, resume), progress, tell)
    files.write_bytes(output, model.to_bytes())
    with suppress(OSError):
        checkpoint.unlink()
    return model, failures
