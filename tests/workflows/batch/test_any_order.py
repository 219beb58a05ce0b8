"""Runs, edits, undo, renames, another patient, writing in place and a failing disk, in any order."""

import json
import shutil
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import gaitmark
from failing_disk import failing_disk
from gaitmark import Edit
from gaitmark.adapters.c3d.create import create_c3d
from gaitmark.adapters.c3d.file import C3dFile
from gaitmark.review.open_run import OpenRun
from gaitmark.storage.output_folder import OutputFolder
from helpers import as_stored, outputs, run_here, walk

FILES = st.integers(0, 1)
OPTIONS = st.fixed_dictionaries(
    {"write": st.sampled_from(["in-place", "copy", "in-place", "none"]), "keep_existing": st.booleans()}
)


def samples(path):
    file = C3dFile.open(path)
    return file.content[file.data_at :]


def described(out):
    """What a folder says. An annotated copy says its events."""
    found = {name: content for name, content in outputs(out).items() if name != "edits.csv"}
    return found | {name: gaitmark.read_c3d(out / name).events for name in found if name.endswith(".c3d")}


class Lab(RuleBasedStateMachine):
    """Beside the folder that gaitmark works on lie the lab's own files, which it never sees."""

    @initialize(options=OPTIONS)
    def begin(self, options):
        self.root = Path(tempfile.mkdtemp()).resolve()
        self.trials, self.own, self.out = (self.root / name for name in ("work/in", "own/in", "work/out"))
        self.names, self.seeds, self.edits, self.renames = ["a.c3d", "b.c3d"], [0, 0], [], 0
        for at in range(2):
            self.record_another(at)
        self.run(options, False)

    def teardown(self):
        shutil.rmtree(getattr(self, "root", ""), ignore_errors=True)

    def fresh(self, options):
        """The outputs of a first run on the lab's own files, and the events that it leaves in them."""
        place = self.root / "fresh"
        shutil.rmtree(place, ignore_errors=True)
        shutil.copytree(self.own, place / "in")
        (place / "out").mkdir()
        with suppress(FileNotFoundError):
            shutil.copy(self.out / "edits.csv", place / "out")
        run_here([place / "in"], place / "out", report=False, **options)
        return described(place / "out"), [gaitmark.read_c3d(place / "in" / name).events for name in self.names]

    @rule(at=FILES)
    def record_another(self, at):
        self.seeds[at] = max(self.seeds) + 1
        simulated = walk(seed=self.seeds[at], steps=6, plates=self.seeds[at] % 2)
        clicked = as_stored(simulated.events, 0.02)
        twice = replace(clicked[4], time_s=clicked[4].time_s + 0.05)
        for folder in (self.trials, self.own):
            create_c3d(folder / self.names[at], replace(simulated.trial, events=(*clicked, twice)))

    @rule(at=FILES)
    def rename(self, at):
        self.renames += 1
        old, self.names[at] = self.names[at], f"{self.renames}.c3d"
        for folder in (self.trials, self.own):
            (folder / old).rename(folder / self.names[at])

    @rule()
    def exchange_names(self):
        for folder in (self.trials, self.own):
            first, second = (folder / name for name in self.names)
            first.rename(folder / "x"), second.rename(first), (folder / "x").rename(second)
        self.names.reverse()

    @rule(options=OPTIONS, resume=st.booleans())
    def run(self, options, resume):
        run_here([self.trials], self.out, report=False, resume=resume, **options)
        self.has_run(options)

    def has_run(self, options):
        self.expected, events = self.fresh(options)
        self.listed = dict(zip(self.seeds, self.names))
        if options["write"] == "in-place":
            assert [gaitmark.read_c3d(self.trials / name).events for name in self.names] == events
        left_out = {
            self.names[self.seeds.index(s)] for s, action in self.edits if action == "include" and s in self.seeds
        }
        table = (self.out / "trials.csv").read_text().splitlines()
        assert {line.split(",")[0] for line in table if ",no," in line} == left_out

    @rule(options=OPTIONS, at=st.integers(1, 90), for_good=st.booleans(), only=st.sampled_from(["", "os.rename"]))
    def run_on_a_failing_disk(self, options, at, for_good, only):
        before = [(self.trials / name).read_bytes() for name in self.names]
        try:
            with failing_disk(self.root / "work", at // (1 + bool(only)) or 1, for_good=for_good, only=only):
                run_here([self.trials], self.out, report=False, resume=True, **options)
        except gaitmark.GaitmarkError as error:
            assert "disk is full" in str(error)
            left = described(self.out).items()
            assert left <= self.expected.items() or (for_good and left <= self.fresh(options)[0].items())
            OutputFolder(self.out).make_whole()
            assert [(self.trials / name).read_bytes() for name in self.names] == before
        else:
            self.has_run(options)

    def can_be_reviewed(self):
        return dict(zip(self.seeds, self.names)) == self.listed

    @precondition(can_be_reviewed)
    @rule(at=FILES, action=st.sampled_from(["remove", "move", "add", "include"]), which=st.integers(3, 6))
    def edit(self, at, action, which):
        page, trial = OpenRun(self.out), (self.names[at], 0)
        event = page.result(trial).events[which]
        time_s = event.time_s + 0.12 * (action != "remove")
        made = Edit(action, event.side, event.kind, time_s, event.time_s if action == "move" else None)
        page.change(trial, page.history(trial)["revision"], Edit(action, value="no") if action == "include" else made)
        self.edits.append((self.seeds[at], action))

    @precondition(lambda self: self.can_be_reviewed() and any(seed in self.seeds for seed, _ in self.edits))
    @rule()
    def undo(self):
        last = max(at for at, (seed, _) in enumerate(self.edits) if seed in self.seeds)
        page, trial = OpenRun(self.out), (self.names[self.seeds.index(self.edits.pop(last)[0])], 0)
        page.change(trial, page.history(trial)["revision"], "undo")

    @invariant()
    def no_recording_or_edit_is_lost(self):
        assert [samples(self.trials / name) for name in self.names] == [samples(self.own / name) for name in self.names]
        kept = [path.read_bytes() for path in self.trials.iterdir()]
        assert all((self.own / name).read_bytes() in kept for name in self.names)
        saved = gaitmark.read_edits(self.out) if (self.out / "edits.csv").exists() else []
        assert [edit.action for edit in saved] == [action for _, action in self.edits]

    @invariant()
    def the_folder_describes_one_run_which_equals_a_fresh_one(self):
        assert described(self.out) == self.expected
        state = json.loads((self.out / ".gaitmark" / "run-state.json").read_bytes())
        assert sorted(trial["file"] for trial in state["trials"]) == sorted(self.listed.values())


TestLab = pytest.mark.slow(Lab.TestCase)
TestLab.settings = settings(max_examples=10, stateful_step_count=14)
