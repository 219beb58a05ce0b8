"""What the page can ask of the runs that are open."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from gaitmark.adapters.profiles.loading import shipped_profiles
from gaitmark.adapters.tables.edits import edit_from
from gaitmark.errors import GaitmarkError, UsageError
from gaitmark.profile import Profile
from gaitmark.review import requests, views, visit_steps
from gaitmark.review.earlier_details import earlier_details
from gaitmark.review.edit_log import ConflictError
from gaitmark.review.history_views import records_view, signed_page
from gaitmark.review.lab_page import LabPage, add_markers, in_use, lab_view, with_markers
from gaitmark.review.marker_picking import check_picked, points_view
from gaitmark.review.open_run import OpenRun
from gaitmark.review.open_visit import Edits, OpenVisit
from gaitmark.review.opening import Opening
from gaitmark.review.report_pages import page_named, signed_report
from gaitmark.review.signing import sign, would_calibrating_help
from gaitmark.review.stored_run import again_if_the_run_changes
from gaitmark.review.visit_views import consistency_view, visit_view
from gaitmark.workflows.batch.reworking import rework
from gaitmark.workflows.batch.run import update_run
from gaitmark.workflows.shared.lab_answers import change_lab_answers
from gaitmark.workflows.shared.lab_setup import lab_profile
from gaitmark.workflows.shared.review_folders import remember_details
from gaitmark.workflows.shared.runner import Runner

_EDITED_EARLIER = "The edits were changed while the results were closed. Choose Update results."
_NOT_FROM_THE_PAGE = ("anchor", "recording", "step")


def _is_the_labs(profile: Profile) -> bool:
    with suppress(GaitmarkError):
        return profile.model_dump() == lab_profile().model_dump()
    return False


class Review(Opening):
    """Its methods are called one at a time, under `lock`."""

    def __init__(self, folder: Path | None, stop: Callable[[], None]) -> None:
        super().__init__()
        self._stop, self.lab = stop, LabPage(self._background)
        if folder:
            self.open(requests.Folder(path=str(folder)))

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
