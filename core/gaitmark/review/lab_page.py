"""The screen on which a lab sets itself up: its profile, its norms and the Nexus buttons."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gaitmark.adapters.nexus.install import install, one_login_warnings
from gaitmark.adapters.norms.yaml_file import norms_of
from gaitmark.adapters.profiles.text import profile_text
from gaitmark.detectors import check_ready
from gaitmark.errors import GaitmarkError, UsageError
from gaitmark.profile import CHILDREN, Profile
from gaitmark.review import requests
from gaitmark.review.background import BackgroundRun
from gaitmark.review.folders import typed_path
from gaitmark.storage import files
from gaitmark.workflows.calibrate.signed_hits import signed_folders
from gaitmark.workflows.shared import lab_setup
from gaitmark.workflows.shared.lab_setup import LabChoice
from gaitmark.workflows.shared.runner import Progress

if TYPE_CHECKING:
    from gaitmark.review.lab_tasks import Conclusion


def in_use(profile: Profile) -> dict[str, str]:
    """The names of a profile and of its norms."""
    norms = {None: "published", CHILDREN: "published children"}.get(profile.norms) or Path(profile.norms or "").stem
    return {"profile": profile.name, "norms": norms}


def lab_view() -> dict[str, Any]:
    """What this PC remembers, or why that cannot be used."""
    try:
        return in_use(lab_setup.lab_profile()) | {"problem": ""}
    except GaitmarkError as error:
        return {"profile": "unknown", "norms": "unknown", "problem": str(error)}


def choice_from(typed: Mapping[str, str], choice: LabChoice) -> LabChoice:
    """A choice with the profile and norms that were typed, as paths that hold from any working folder."""
    if "profile" in typed:
        site = typed["profile"].strip().strip('"')
        choice = replace(choice, profile=lab_setup.absolute_site(str(typed_path(site)) if site else ""))
    if "norms" in typed:
        norms = typed["norms"].strip()
        choice = replace(choice, norms=norms if norms in ("", CHILDREN) else str(typed_path(norms).absolute()))
    return choice


def choose(choice: LabChoice) -> None:
    """Make a profile and norms the lab's, if both can be used."""
    check_ready(profile := choice.load())
    norms_of(profile)
    lab_setup.save_setup(lab_setup.setup_or_new().with_choice(choice))


def with_markers(profile: Profile, markers: Mapping[str, str]) -> Profile:
    """A profile that looks for some labels first."""
    added = {role: tuple(dict.fromkeys([label, *profile.markers.get(role, ())])) for role, label in markers.items()}
    return profile.model_copy(update={"markers": profile.markers | added})


def add_markers(markers: Mapping[str, str]) -> None:
    """Give the lab a copy of its profile that knows some more labels."""
    choice, path = lab_setup.load_setup().choice, lab_setup.new_file("markers")
    profile = with_markers(LabChoice(choice.profile).load(), markers)
    note = f"This is the profile '{profile.name}' with the markers that were picked on the review page."
    files.write_text(path, profile_text(profile.model_copy(update={"name": path.stem}), note))
    choose(replace(choice, profile=str(path)))


class LabPage:
    """It keeps the conclusion of the last job, until that is used or another job begins."""

    def __init__(self, background: BackgroundRun) -> None:
        self._background = background
        self._conclusion: Conclusion | None = None

    def view(self, _: requests.Asked) -> dict[str, Any]:
        """All that the screen shows."""
        setup = lab_setup.setup_or_new()
        return {
            "lab": lab_view(),
            "choice": vars(setup.choice),
            "can_take_back": bool(setup.choices),
            "pipelines": setup.pipelines,
            "signed_visits": len(signed_folders()),
            "conclusion": self._conclusion and self._conclusion.view,
        }

    def step(self, asked: requests.LabStep) -> dict[str, Any]:
        """Save a choice, and give the screen as it then is."""
        setup, said = lab_setup.setup_or_new(), []
        if asked.do == "choose":
            choose(choice_from(asked.values, setup.choice))
        elif asked.do == "take_back":
            lab_setup.save_setup(replace(setup, choices=setup.choices[:-1]))
        elif asked.do == "install":
            said = self._install(asked.values.get("folder", ""), setup)
        elif self._conclusion and self._conclusion.use:
            choose(self._conclusion.use(setup.choice))
            self._conclusion = replace(self._conclusion, offer="", use=None)
        else:
            raise UsageError("There is no result to use. Start that job again.")
        return self.view(asked) | {"said": said}

    def _install(self, typed: str, setup: lab_setup.LabSetup) -> list[str]:
        # Another login has no note of the lab's profile, and falls back on the one that the buttons name.
        site = setup.choice.profile
        shared = site if site and not Path(site).is_relative_to(files.user_folder()) else None
        try:
            folder = install(typed_path(typed) if typed.strip() else None, shared)[0].parent
        except UsageError as error:
            raise UsageError("Nexus's pipeline folder was not found on this computer. Choose the folder.") from error
        lab_setup.note_installation(folder, shared)
        done = f"The five buttons are in {folder}. In Nexus's Pipeline pane, choose Refresh List."
        return [done, *one_login_warnings(folder, shared)]

    def start(self, asked: requests.LabJob) -> None:
        """Begin a job in the background."""
        from gaitmark.review import lab_tasks

        paths = (
            signed_folders() if asked.of_signed_visits else [str(typed_path(asked.path))] if asked.path.strip() else []
        )
        if not paths:
            raise UsageError("Choose a file or a folder first." if asked.do == "norms" else "Choose a folder first.")
        # The norms are the lab's own choice, so they do not go into a new profile.
        profile = LabChoice(lab_setup.load_setup().choice.profile).load()

        def work(progress: Progress) -> None:
            self._conclusion = None
            if asked.do == "norms":
                condition = asked.condition.strip() or None
                self._conclusion = lab_tasks.norms_from(Path(paths[0]), condition, profile, progress)
            else:
                job = lab_tasks.calibrated if asked.do == "calibrate" else lab_tasks.checked
                self._conclusion = job(paths, profile, progress)

        self._background.start(work, lambda: None)
