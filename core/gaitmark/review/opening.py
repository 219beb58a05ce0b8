"""The ways in which a run comes to be open on the page."""

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from gaitmark.adapters.profiles import default_profile
from gaitmark.adapters.profiles.loading import load_profile
from gaitmark.errors import GaitmarkError, OutputError, UsageError
from gaitmark.profile import CHILDREN, Profile
from gaitmark.review import requests
from gaitmark.review.background import BackgroundRun
from gaitmark.review.folders import typed_path
from gaitmark.review.lab_page import choice_from, choose
from gaitmark.review.open_run import OpenRun
from gaitmark.review.starting import Start
from gaitmark.storage.files import user_folder
from gaitmark.storage.output_folder import REVIEW_FOLDER, STATE_NAME
from gaitmark.workflows.batch.collector import BatchTotals
from gaitmark.workflows.batch.signed_earlier import records_of_third_release
from gaitmark.workflows.shared.lab_setup import LabChoice, chosen_profile, setup_or_new
from gaitmark.workflows.shared.review_folders import ReviewFolder, can_write_in, visit_folder_of
from gaitmark.workflows.shared.runner import Progress
from gaitmark.workflows.shared.signed_records import SIGNED_FOLDER, SignedRecord, records_in

_MAX_OPEN_RUNS = 5


class Opening:
    """Holds the runs that tabs may show, and what the start page shows while there is none."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self._runs: dict[str, OpenRun] = {}
        """The latest is last."""
        self._background = BackgroundRun()
        self._first_file = ""
        """The recording whose visit the page was started for."""
        self._start_page: dict[str, Any] = {}
        """What that page says, and has filled in, while no run is open."""
        self._records: list[SignedRecord] = []
        """Those of a folder whose results cannot be opened."""

    @property
    def run(self) -> OpenRun | None:
        """The run that was opened last."""
        return next(reversed(self._runs.values()), None)

    def _run_of(self, asked: requests.Asked) -> OpenRun:
        """A tab stays with its own run when another tab opens the next patient."""
        if (run := self._runs.get(asked.run) if asked.run else self.run) is None:
            raise UsageError("These results are no longer open. Reload the page.")
        return run

    def open(self, asked: requests.Folder) -> None:
        """Open the run in a folder, or that of a visit's folder. If it is damaged, its signed records still open."""
        folder = Path(asked.path)
        if not os.path.lexists(folder / STATE_NAME) and ReviewFolder.within(folder).exists:
            folder /= REVIEW_FOLDER
        try:
            self._show(OpenRun(folder))
        except GaitmarkError as error:
            with self.lock:
                self._records = [*records_in(folder.resolve())[0], *records_of_third_release(folder.resolve())]
                if self.run or not self._records:
                    where = f" The signed records are in {folder / SIGNED_FOLDER}." * bool(self._records)
                    raise UsageError(f"{error}{where}") from error
                self._start_page = {"problem": str(error)}

    def _show(self, run: OpenRun) -> None:
        with self.lock:
            others = [each for each in self._runs.values() if each.id != run.id]
            self._runs = {each.id: each for each in [*others, run][-_MAX_OPEN_RUNS:]}

    def expect(self, _: requests.Asked) -> None:
        """The start page is shown."""
        self._background.expect_a_run()

    def start(self, asked: requests.Start) -> None:
        """Run the chosen recordings, then open the result. Without a folder for it, it lies with the recordings."""
        if not asked.recordings.strip():
            raise UsageError("Choose the recordings.")
        recordings, site = typed_path(asked.recordings), asked.profile.strip().strip('"')
        profile, norms = load_profile(site) if site else None, asked.norms.strip()
        if not os.path.lexists(recordings) and not asked.output.strip():
            raise UsageError(f"{recordings}: there is no such file or folder. Check the path.")
        self._first_file = ""
        if recordings.is_file() and not asked.output.strip():
            recordings = self._visit_folder_of(recordings, profile)
        output = typed_path(asked.output) if asked.output.strip() else recordings / REVIEW_FOLDER
        start = Start(
            Path(os.path.realpath(recordings)),
            Path(os.path.realpath(output)),
            profile=profile,
            norms=norms if norms in ("", CHILDREN) else str(typed_path(norms).absolute()),
            keep_existing=asked.keep_existing,
            formats={None: None, True: "all", False: "c3d"}[asked.other_formats],
        )
        if not (profile or start.earlier):
            start = replace(start, profile=chosen_profile())
        self._begin(start)
        # The first that a lab names are its own. Any later ones are for this run alone.
        if not setup_or_new().choices and (site or norms):
            with suppress(GaitmarkError):
                choose(choice_from({"profile": site, "norms": norms}, LabChoice()))

    def _visit_folder_of(self, recording: Path, profile: Profile | None) -> Path:
        """The folder that is reviewed for a recording. The page will open on that recording's visit."""
        recording = recording.parent.resolve() / recording.name
        folder = visit_folder_of(recording, profile or default_profile()) or recording.parent
        self._first_file = recording.relative_to(folder).as_posix()
        return folder

    def _begin(self, start: Start) -> None:
        if can_write_in(start.output):
            self._run_then_open(partial(start.carry_out, self._background.runner), start.output)
        elif start.earlier:
            self._run_then_open(lambda _: None, start.output)
        else:
            raise OutputError(f"{start.output}: this folder cannot be written to. Choose another for the results.")

    def _run_then_open(self, run: Callable[[Progress], BatchTotals | None], output: Path) -> None:
        self._background.start(run, lambda: self.open(requests.Folder(path=str(output))))

    def start_visit_of(self, recording: Path, site: str | None) -> None:
        """Open the review of a recording's visit, once it is up to date. One that is signed is only opened."""
        if not recording.is_file():
            raise UsageError(f"{recording}: there is no such recording. Check the path.")
        profile = load_profile(site) if site else chosen_profile()
        folder = self._visit_folder_of(recording, profile)
        start = Start(folder, folder / REVIEW_FOLDER, profile)
        if earlier := start.earlier:
            with suppress(GaitmarkError):
                if (run := OpenRun(start.output)).is_signed:
                    run.wanted = start.instead_of(earlier)
                    return self._show(run)
        else:
            # The events in a saved trial are those that staff have seen, and perhaps corrected, in Nexus.
            start = replace(start, keep_existing=True, formats="c3d" if recording.suffix.lower() == ".c3d" else "all")
        self._start_page = {"recordings": str(folder), "profile": site or "", "keep_existing": start.keep_existing}
        try:
            return self._begin(start)
        except OutputError as error:
            self._start_page["problem"] = str(error)

    def demo(self, _: requests.Asked) -> None:
        """Simulate a patient in this user's own folder, then open the result."""
        from gaitmark.workflows.demo.run import run_demo

        output = user_folder() / "demo"

        def run(_: Progress) -> None:
            run_demo(output)

        self._run_then_open(run, output)
