"""What the page can ask for, and the state behind it."""

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from gaitmark.adapters.profiles import default_profile
from gaitmark.adapters.profiles.loading import load_profile, shipped_profiles
from gaitmark.adapters.tables.edits import edit_from
from gaitmark.errors import GaitmarkError, OutputError, UsageError
from gaitmark.profile import CHILDREN, Profile
from gaitmark.review import requests, views, visit_steps
from gaitmark.review.background import BackgroundRun
from gaitmark.review.earlier_details import earlier_details
from gaitmark.review.edit_log import ConflictError
from gaitmark.review.folders import typed_path
from gaitmark.review.history_views import records_view, signed_page
from gaitmark.review.lab_page import LabPage, add_markers, choice_from, choose, in_use, lab_view, with_markers
from gaitmark.review.marker_picking import check_picked, points_view
from gaitmark.review.open_run import OpenRun
from gaitmark.review.open_visit import Edits, OpenVisit
from gaitmark.review.report_pages import page_named, signed_report
from gaitmark.review.signing import sign, would_calibrating_help
from gaitmark.review.starting import Start
from gaitmark.review.stored_run import again_if_the_run_changes
from gaitmark.review.visit_views import consistency_view, visit_view
from gaitmark.storage.files import user_folder
from gaitmark.storage.output_folder import REVIEW_FOLDER, STATE_NAME
from gaitmark.workflows.batch.collector import BatchTotals
from gaitmark.workflows.batch.reworking import rework
from gaitmark.workflows.batch.run import update_run
from gaitmark.workflows.batch.signed_earlier import records_of_third_release
from gaitmark.workflows.shared.lab_answers import change_lab_answers
from gaitmark.workflows.shared.lab_setup import LabChoice, chosen_profile, lab_profile, setup_or_new
from gaitmark.workflows.shared.review_folders import ReviewFolder, can_write_in, remember_details, visit_folder_of
from gaitmark.workflows.shared.runner import Progress, Runner
from gaitmark.workflows.shared.signed_records import SIGNED_FOLDER, SignedRecord, records_in

_MAX_OPEN_RUNS = 5
_EDITED_EARLIER = "The edits were changed while the results were closed. Choose Update results."
_NOT_FROM_THE_PAGE = ("anchor", "recording", "step")


def _is_the_labs(profile: Profile) -> bool:
    with suppress(GaitmarkError):
        return profile.model_dump() == lab_profile().model_dump()
    return False


class Review:
    """Its methods are called one at a time, under `lock`."""

    def __init__(self, folder: Path | None, stop: Callable[[], None]) -> None:
        self.lock = threading.RLock()
        self._runs: dict[str, OpenRun] = {}
        """Those that tabs may show, with the latest last."""
        self._stop, self._background = stop, BackgroundRun()
        self.lab = LabPage(self._background)
        self._first_file = ""
        """The recording whose visit the page was started for."""
        self._start_page: dict[str, Any] = {}
        """What that page says, and has filled in, while no run is open."""
        self._records: list[SignedRecord] = []
        """Those of a folder whose results cannot be opened."""
        if folder:
            self.open(requests.Folder(path=str(folder)))

    @property
    def run(self) -> OpenRun | None:
        """The run that was opened last."""
        return next(reversed(self._runs.values()), None)

    def _run_of(self, asked: requests.Asked) -> OpenRun:
        """A tab stays with its own run when another tab opens the next patient."""
        if (run := self._runs.get(asked.run) if asked.run else self.run) is None:
            raise UsageError("These results are no longer open. Reload the page.")
        return run

    def overview(self, asked: requests.Asked) -> dict[str, Any]:
        """The run's trials, or what the start page needs."""
        profiles: dict[str, Any] = {"profiles": list(shipped_profiles()), "first_file": self._first_file}
        profiles["lab"] = lab_view()
        if self.run is None:
            is_starting = bool(self._first_file) and "problem" not in self._start_page
            signed = records_view((each.visit for each in self._records), with_names=True)
            return profiles | self._start_page | {"is_starting": is_starting, "signed": signed}
        run = self._run_of(asked)
        run.look_again()
        run.stored.look_for_new_recordings()
        about: dict[str, Any] = {
            "run": run.id,
            "folder": str(run.folder),
            "has_report": (run.folder / "report.html").exists(),
        }
        about["in_use"] = in_use(run.request.profile) | {"is_the_labs": _is_the_labs(run.request.profile)}
        return profiles | about | {"trials": run.lines()} | self._freshness(run)

    def pulse(self, asked: requests.Asked) -> dict[str, Any]:
        """How the results stand, and what the user should be told of the runs that followed the edits."""
        run = self._run_of(asked)
        run.look_again()
        # The page asks for this only once it has drawn the visit, which starting the follower would delay.
        self._background.get_ready()
        return self._freshness(run) | {"messages": self._background.messages.pop(run.folder, [])}

    def _freshness(self, run: OpenRun) -> dict[str, Any]:
        """Results follow an edit that was made while they are open. Merely opening them starts nothing."""
        trouble = ""
        if run.is_outdated and run.was_edited:
            self._background.catch_up(run.folder)
            trouble = self._background.troubles.get(run.folder, "")
        elif run.is_outdated:
            trouble = _EDITED_EARLIER
        return {
            "outdated": run.is_outdated or self._background.is_following(run.folder),
            "trouble": trouble,
            "changes": run.changes,
            "other_version": run.is_of_other_version,
            "generation": f"{run.folder} {run.generation} {run.log.digest}",
        }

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

    def update(self, asked: requests.Asked) -> None:
        """Run again as before, with the recordings that are there now."""
        run = self._run_of(asked)
        is_for_the_labs = isinstance(asked, requests.Update) and asked.with_labs_profile
        self._update(run, run.wanted | {"profile": lab_profile()} if is_for_the_labs else run.wanted)

    def _update(self, run: OpenRun, instead: dict[str, Any]) -> None:
        self._background.start(partial(update_run, run.folder, Runner(), **instead), run.wanted.clear)

    def points(self, asked: requests.Member) -> dict[str, Any]:
        """The points of a trial's recording, from which its markers can be picked."""
        run = self._run_of(asked)
        return points_view(Path(run.stored.input_of(run.listed(asked.id)).path), asked.file)

    def markers(self, asked: requests.Markers) -> None:
        """Put the markers that were picked into the lab's profile, and run again with them."""
        run = self._run_of(asked)
        profile = with_markers(run.request.profile, asked.markers)
        check_picked(Path(run.stored.input_of(run.listed(asked.id)).path), asked.file, asked.markers, profile)
        was_the_labs = _is_the_labs(run.request.profile)
        add_markers(asked.markers)
        self._update(run, {"profile": lab_profile() if was_the_labs else profile})

    def rework(self, asked: requests.Rework) -> None:
        """Work an earlier visit out again with this run's version and profile."""
        visit = OpenVisit(run := self._run_of(asked), asked.id)
        known = (*visit.visit.history.earlier, *visit.visit.history.perhaps)
        records = (run.records.get(each.record) for each in known if each.brief.id == asked.visit)
        if not (record := next(records, None)):
            raise UsageError("That visit's folder is no longer found, so it cannot be worked out again.")
        self._background.start(partial(rework, record, run.log.folder_for(asked.id), run.request.profile), lambda: None)

    def progress(self, _: requests.Asked) -> dict[str, Any]:
        """How far the run is that the user has started."""
        return dict(self._background.status)

    def trial(self, asked: requests.Trial) -> dict[str, Any]:
        """All of a trial."""
        result = self._run_of(asked).result(asked.id)
        return {"signals": views.signals_view(result, views.window_of(result, asked.around_s)), **self.findings(asked)}

    def findings(self, asked: requests.Trial) -> dict[str, Any]:
        """What an edit or a run can change of a trial."""
        run = self._run_of(asked)
        result = run.result(asked.id)
        findings = views.findings_view(result, views.window_of(result, asked.around_s), run.log.of(asked.id))
        lines = {"line": run.line(asked.id), "asking": run.lines_beside(asked.id)}
        return {"findings": findings | run.history(asked.id)} | lines | self._freshness(run)

    def change(self, asked: requests.Change) -> dict[str, Any]:
        """Save an edit, and give what follows from it."""
        edit: Any = asked.edit
        if isinstance(edit, dict):
            cells = {name: value if isinstance(value, str) else f"{value:.5f}" for name, value in edit.items()}
            cells = {name: " ".join(cell.split()) for name, cell in cells.items() if name not in _NOT_FROM_THE_PAGE}
            edit = edit_from(cells | {"file": asked.file}, "The edit")
        run = self._run_of(asked)
        return self._saving(run, lambda: run.change(asked.id, asked.revision, edit), lambda: self.findings(asked))

    def _saving(self, run: OpenRun, save: Callable[[], None], show: Callable[[], dict[str, Any]]) -> dict[str, Any]:
        before = run.log.answers_about_the_lab
        try:
            save()
        except ConflictError as conflict:
            return {**show(), "conflict": str(conflict)}
        run.look_again()
        change_lab_answers(before, run.log.answers_about_the_lab)
        run.was_edited = True
        self._background.follow(run.folder)
        return again_if_the_run_changes(show)

    def visit(self, asked: requests.Member) -> dict[str, Any]:
        """The screen of the visit that a trial belongs to."""
        run = self._run_of(asked)
        return {"visit": visit_view(OpenVisit(run, asked.id))} | self._freshness(run)

    def consistency(self, asked: requests.Consistency) -> dict[str, Any]:
        """The strides of one of its conditions."""
        return consistency_view(OpenVisit(self._run_of(asked), asked.id), asked.condition, asked.context)

    def earlier(self, asked: requests.Member) -> dict[str, Any]:
        """The details of that person's earlier visit."""
        # The page asks for this last, once it has drawn the visit.
        (run := self._run_of(asked)).get_ready()
        return earlier_details(OpenVisit(run, asked.id))

    def step(self, asked: requests.Step) -> dict[str, Any]:
        """Save a step on a visit's screen, and give the screen as it then is."""
        visit = OpenVisit(self._run_of(asked), asked.id)
        values, chosen = asked.values, [each.id for each in asked.trials]
        steps: dict[str, Callable[[], Edits]] = {
            "details": lambda: visit_steps.details(visit, values),
            "move": lambda: visit_steps.moved(visit, chosen, values),
            "confirm": lambda: visit_steps.confirmed(visit, values.get("condition", "")),
            "baseline": lambda: visit_steps.as_baseline(visit, values.get("condition", "")),
            "answer": lambda: visit_steps.answered(visit, values.get("question", ""), values.get("answer", "")),
            "compare": lambda: visit_steps.compared(visit, values.get("visit", ""), again="again" in values),
            "other_patient": lambda: visit_steps.not_this_patients(visit, values.get("visit", "")),
        }

        def save() -> None:
            if asked.do == "undo":
                visit.run.log.undo(visit.ids, asked.revision, visit.ids)
            elif asked.do == "redo":
                visit.run.log.redo(visit.ids, asked.revision, visit.ids)
            elif asked.do == "sign":
                name = visit_steps.typed_name(values.get("name", ""), "Your name")
                sign(visit, name, values.get("basis", ""), asked.revision)
            else:
                visit.save(steps[asked.do](), asked.revision)
            if asked.do == "details":
                remember_details(visit.run.folder)

        # The screen stays with the trials that were not moved away.
        stays = next((each.id for each in visit.own if each.id not in chosen), asked.id)
        member = requests.Member(run=visit.run.id, file=stays[0], walker=stays[1])
        answer = self._saving(visit.run, save, lambda: self.visit(member))
        if asked.do == "sign" and "conflict" not in answer:
            answer["suggests_calibration"] = would_calibrating_help(visit)
        return answer

    def quit(self, _: requests.Asked) -> None:
        """Stop the server."""
        if self._background.status["running"]:
            raise UsageError("A run is still going on. Wait until it has finished.")
        self._background.wait()
        self._stop()

    def close(self) -> None:
        """Let the results follow the last edit."""
        self._background.close()

    def report_page(self, name: str) -> bytes | None:
        """One of the report's pages, once it follows the edits. The name may begin with its run's.

        A request chooses among the pages, and gives no path.
        """
        with self.lock:
            first, _, rest = name.partition("/")
            run, name = (self._runs[first], rest) if first in self._runs else (self.run, name)
            if run is None:
                return next((signed_report(each) for each in self._records if name == signed_page(each.id)), None)
            run.look_again()
            if (page := again_if_the_run_changes(partial(page_named, run, name))) is not None:
                return page
            if run.is_outdated and run.was_edited:
                self._background.follow(run.folder)
        self._background.wait()
        with self.lock:
            run.look_again()
            if run.is_outdated:
                trouble = self._freshness(run)["trouble"]
                raise UsageError(f"The report does not follow the latest changes yet. {trouble}".strip())
            pages = (run.folder / "report.html", *run.folder.glob("report/*.html"))
            found = [page for page in pages if page.relative_to(run.folder).as_posix() == name and page.is_file()]
            return found[0].read_bytes() if found else None
