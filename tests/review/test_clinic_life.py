"""A clinic's life in any order: capturing, editing, signing, reopening, renaming, copying, exporting and misfiling.

All recordings are simulated. GAITMARK_CLINIC_DAYS=200 lives through that many clinics, each longer and new.
"""

import os
import re
import shutil
import tempfile
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from clinic_helpers import Desk, a_walk, capture, change_in_speed, everything_in, words
from gaitmark.review import requests
from helpers import moved, read_csv, record, run_here

pytestmark = pytest.mark.usefixtures("empty_workbook")
PATIENTS = ("Anna", "Bert")
ANY = st.integers(0, 11)
STEPS = st.lists(
    st.sampled_from(["sign", "comment", "name", "leave out", "move", "undo", "sign"]), min_size=1, max_size=3
)


@dataclass
class Session:
    """What the clinic knows of a folder."""

    folder: Path
    patient: str
    walks: dict[str, tuple[int, str]]
    """Each file's seed and subject."""
    said: list[tuple[str, str]] = field(default_factory=list)
    """The steps that undo can take back, each with the text that it typed."""
    signed: dict[Path, bytes] = field(default_factory=dict)

    @property
    def own_walks(self):
        return sorted(name for name, (_, subject) in self.walks.items() if subject == self.patient)

    @property
    def review(self):
        return self.folder / "gaitmark"

    def typed(self, what):
        return next((text for step, text in reversed(self.said) if step == what), "")

    def signed_files(self):
        return {
            path.relative_to(self.folder): content for path, content in everything_in(self.review / "signed").items()
        }


class Clinic(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.stack, self.numbers, self.sessions = ExitStack(), count(1), []
        self.root = Path(self.stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))).resolve()
        self.stack.enter_context(patch.dict(os.environ, LOCALAPPDATA=str(self.root / "user")))

    def teardown(self):
        self.stack.close()

    def any(self, which):
        return self.sessions[which % len(self.sessions)]

    @initialize()
    def two_visits(self):
        self.capture_a_visit("Anna")
        self.review_a_visit(0, ["name", "comment", "sign"], from_above=False)
        self.capture_a_visit("Anna")

    @rule(patient=st.sampled_from(PATIENTS))
    def capture_a_visit(self, patient):
        folder = self.root / "Clinic" / patient
        for at in (at for at, each in enumerate(self.sessions) if each.folder == folder / "New Session"):
            self.rename_a_visit(at)
        seeds = [next(self.numbers) for _ in range(3)]
        session = capture(folder, seeds, date=f"{1990 + len(self.sessions)}-03-10")
        walks = {f"Walk{n:02}.c3d": (seed, patient) for n, seed in enumerate(seeds, start=1)}
        self.sessions.append(Session(session, patient, walks))

    @rule(which=ANY)
    def capture_another_trial(self, which):
        session, seed = self.any(which), next(self.numbers)
        session.walks[name := f"Later{seed}.c3d"] = seed, session.patient
        record(session.folder, {name: a_walk(seed, session.patient)})

    @rule(which=ANY)
    def rename_a_visit(self, which):
        session = self.any(which)
        session.folder = session.folder.rename(session.folder.with_name(f"Séance {next(self.numbers)}"))

    @rule(which=ANY)
    def copy_a_visit_to_an_archive(self, which):
        session = self.any(which)
        copy = self.root / f"Archive {next(self.numbers)}" / session.folder.name
        shutil.copytree(session.folder, copy, copy_function=shutil.copyfile)
        self.sessions.append(replace(session, folder=copy, walks=dict(session.walks), said=list(session.said)))

    @rule(which=ANY, walk=ANY)
    def export_a_trial_again(self, which, walk):
        session = self.any(which)
        name = sorted(session.walks)[walk % len(session.walks)]
        record(session.folder, {name: moved(a_walk(*session.walks[name]), shift=(next(self.numbers) / 1e4, 0, 0))})

    @rule(which=ANY, to=ANY, as_copy=st.booleans())
    def misfile_a_trial(self, which, to, as_copy):
        source = self.any(which)
        others = [each for each in self.sessions if each is not source]
        target = others[to % len(others)]
        name = source.own_walks[-1]
        # A visit is known by most of its recordings, so the first two stay, and no folder is taken over by strays.
        has_room = sum(each.startswith("Stray") for each in target.walks) < 1
        if name not in ("Walk01.c3d", "Walk02.c3d") and has_room and source.walks[name] not in target.walks.values():
            stray = f"Stray{next(self.numbers)}.c3d"
            (shutil.copy if as_copy else shutil.move)(source.folder / name, target.folder / stray)
            target.walks[stray] = source.walks[name] if as_copy else source.walks.pop(name)
            self.review_a_visit(self.sessions.index(target), [], from_above=False)

    @rule(which=ANY, steps=STEPS, from_above=st.booleans())
    def review_a_visit(self, which, steps, from_above):
        session = self.any(which)
        if from_above:
            desk = Desk.started(session.folder.parent).on(f"{session.folder.name}/Walk01.c3d")
        else:
            desk = Desk.pressed(session.folder, file="Walk01.c3d")
        desk.update()
        for step in steps:
            self.take_step(desk, session, step)
            self.page_record_and_tables_agree(desk)

    def take_step(self, desk, session, step):
        text = f"{session.patient} {next(self.numbers)}"
        if step == "undo":
            # Answers are steps too, and the clinic does not count those.
            while desk.visit["undo"] == "the answer to a question":
                desk.step("undo")
            session.said = session.said[:-1]
            desk.step("undo")
        elif step == "sign":
            desk.answer_all()
            assert desk.sign()["signature"]["status"] == "signed"
            assert session.signed.items() < session.signed_files().items()
            session.signed = session.signed_files()
        else:
            session.said.append((step, text))
            if step == "move":
                event = desk.review.findings(requests.Trial(file=desk.file))["findings"]
                edit = {name: event["events"][4][name] for name in ("side", "event", "time_s")}
                edit |= {"action": "move", "from_s": edit["time_s"], "time_s": edit["time_s"] + 0.01}
                desk.review.change(requests.Change(file=desk.file, revision=event["revision"], edit=edit))
                desk.update()
            elif step == "leave out":
                desk.step("move", [desk.file.replace("Walk01", "Walk02")], include="no")
            else:
                desk.step("details", **{"person" if step == "name" else "comment": text})

    def page_record_and_tables_agree(self, desk):
        visit, printed = desk.visit, desk.record
        key = visit["details"]["person"], visit["details"]["visit"]

        def own_rows(table):
            return [row for row in read_csv(desk.folder / table) if (row["person"], row["visit"]) == key]

        (row,) = own_rows("visits.csv")
        assert (row["signature"], row["comment"]) == (visit["signature"]["status"], visit["details"]["comment"])
        assert ("Reviewed and signed by" in printed) == (row["signature"] == "signed") and row["comment"] in printed
        speeds = [
            f"{float(each['speed_m_s_mean']):.2f}" for each in own_rows("summary.csv") if each["context"] == "straight"
        ]
        assert not speeds or set(re.search(r"Speed m/s (\S+) (?:±\S+ )?(\S+)", printed).groups()) <= set(speeds)
        anchor = visit["record"].partition("#")[2]
        stored = (desk.folder / "report.html").read_bytes().partition(f'id="{anchor}"'.encode())[2]
        assert change_in_speed(words(stored.partition(b"</section>")[0])) == change_in_speed(printed)

    def details_are_its_own(self, desk, session, prefix=""):
        for line in (each for each in desk.overview["trials"] if each["file"].startswith(prefix)):
            visit = desk.on(line["file"]).visit
            is_own = line["subject"] == session.patient
            assert visit["details"]["comment"] == session.typed("comment") * is_own
            assert re.sub(r" \(\d\)$", "", visit["details"]["person"]) == (
                (is_own and session.typed("name")) or line["subject"]
            )
            assert bool(visit["signature"]["versions"]) == (is_own and bool(session.signed))
            for earlier in (each for each in visit["history"]["visits"] if each["is_compared"] and each["link"]):
                assert f"Gait report: {line['subject']}" in words(desk.page(earlier["link"]))

    @rule(patient=st.sampled_from([*PATIENTS, ""]))
    def run_the_folder_above(self, patient):
        folder, before = self.root / "Clinic" / patient, everything_in(self.root / "Clinic")
        if folder.exists():
            run_here([folder], out := self.root / f"study {patient}", resume=True, write="none")
            assert everything_in(self.root / "Clinic") == before
            desk, sessions = Desk(out), [each for each in self.sessions if each.folder.is_relative_to(folder)]
            assert len(read_csv(out / "files.csv")) == sum(len(each.walks) for each in sessions)
            for session in sessions:
                prefix = f"{session.folder.relative_to(folder).as_posix()}/"
                self.details_are_its_own(desk, session, prefix)
                self.page_record_and_tables_agree(desk.on(f"{prefix}Walk01.c3d"))

    @invariant()
    def no_signed_byte_has_changed(self):
        assert [each.signed_files() for each in self.sessions] == [each.signed for each in self.sessions]

    @invariant()
    def opening_writes_nothing_and_shows_each_visits_own_details(self):
        before = everything_in(self.root)
        for session in (each for each in self.sessions if (each.review / "run.json").exists()):
            desk = Desk(session.folder)
            self.details_are_its_own(desk, session)
            for version in desk.on("Walk01.c3d").visit["signature"]["versions"]:
                assert desk.page(version["link"]) in session.signed.values()
        assert everything_in(self.root) == before


DAYS = int(os.environ.get("GAITMARK_CLINIC_DAYS", "0"))
TestClinic = pytest.mark.slow(Clinic.TestCase)
TestClinic.settings = settings(
    max_examples=DAYS or 8, stateful_step_count=25 if DAYS else 12, derandomize=not DAYS, phases=[Phase.generate]
)
