"""The table of everything that has moved or been renamed since a release. The old imports keep working.

A line is either a module, whose names are then looked up in its new home, or `module:name` for a single name.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any, Final

MOVED: Final = {
    "adapters.assemble": "adapters.points.assemble",
    "adapters.assemble:JOINT_ANGLES": "retired:JOINT_ANGLES",
    "adapters.c3d.in_place:replace_in_place": "retired:replace_in_place",
    "adapters.circumstances": "adapters.surroundings.circumstances",
    "adapters.emg_channels": "adapters.points.emg_channels",
    "adapters.enf": "adapters.surroundings.enf",
    "adapters.event_labels": "adapters.points.event_labels",
    "adapters.feet_by_motion": "feet_by_motion",
    "adapters.feet_by_motion.cloud": "feet_by_motion.cloud",
    "adapters.feet_by_motion.derive": "feet_by_motion.derive",
    "adapters.feet_by_motion.finder": "feet_by_motion.finder",
    "adapters.feet_by_motion.legs": "feet_by_motion.legs",
    "adapters.feet_by_motion.parts": "feet_by_motion.parts",
    "adapters.feet_by_motion.pelvis": "feet_by_motion.pelvis",
    "adapters.feet_by_motion.shape": "feet_by_motion.shape",
    "adapters.files": "storage.files",
    "adapters.forces": "adapters.points.forces",
    "adapters.markers": "adapters.points.markers",
    "adapters.model_outputs": "adapters.points.model_outputs",
    "adapters.moves": "storage.moves",
    "adapters.nexus.backup:known_marks": "retired:known_marks",
    "adapters.nexus.mock_base": "adapters.nexus.mock.base",
    "adapters.nexus.mock_devices": "adapters.nexus.mock.devices",
    "adapters.nexus.mock_trial": "adapters.nexus.mock.trial",
    "adapters.norms": "adapters.norms.yaml_file",
    "adapters.norms_import": "adapters.norms.importing",
    "adapters.opensim.force_files:FORCE_SUFFIXES": "adapters.opensim.force_names:FORCE_SUFFIXES",
    "adapters.opensim.force_files:force_files": "adapters.opensim.force_names:force_files",
    "adapters.origin": "adapters.points.origin",
    "adapters.output_folder": "storage.output_folder",
    "adapters.profile_checks": "adapters.profiles.checks",
    "adapters.profile_text": "adapters.profiles.text",
    "adapters.profiles": "adapters.profiles.loading",
    "adapters.reference": "adapters.tables.reference",
    "adapters.tables": "adapters.tables.writing",
    "adapters.tables.edits:checked_detail": "study.details:checked_detail",
    "adapters.tables.reading:number_in": "typed_values:number_in",
    "adapters.tables.reading:yes_or_no": "typed_values:yes_or_no",
    "adapters.tables.writing:write_table": "retired:write_table",
    "adapters.text_numbers": "adapters.points.text_numbers",
    "adapters.walkers": "adapters.points.walkers",
    "adapters.written_events": "adapters.surroundings.written_events",
    "agreement.comparison:audit_table": "agreement.audit:audit_table",
    "agreement.parameters:parameter_values": "retired:parameter_values",
    "agreement.scores:Truth": "agreement.scores:ReferenceEvent",
    "agreement.scores:grouped": "containers:grouped",
    "analysis.questions:GroupKey": "study.keys:ConditionKey",
    "analysis.questions:Standing": "analysis.questions:WaitingQuestions",
    "analysis.session": "visit.session",
    "analysis.signature": "visit.signature",
    "calibration.lab:Verdict": "calibration.lab:LabFit",
    "calibration.patient:ERROR_SPREAD": "plates.offset:ERROR_SPREAD",
    "calibration.patient:ErrorSpread": "plates.offset:ErrorSpread",
    "calibration.patient:Evidence": "calibration.patient:PlateHits",
    "calibration.patient:FolderHits": "retired:FolderHits",
    "calibration.patient:SCATTER": "plates.offset:ERROR_SPREAD",
    "calibration.patient:Scatter": "plates.offset:ErrorSpread",
    "calibration.patient:Wearer": "study.measures:BodyMeasures",
    "calibration.setup:Facts": "calibration.setup:TrialSetup",
    "events:FLAG_REASONS": "quality:MEANINGS",
    "events:HARMLESS_FLAGS": "quality:HARMLESS_FLAGS",
    "gait.context:MIN_PEAK_DEG_S": "retired:MIN_PEAK_DEG_S",
    "gait.context:MIN_STEP_M": "retired:MIN_STEP_M",
    "gait.context:MIN_TURN_DEG": "gait.turns:MIN_TURN_DEG",
    "gait.context:TURN_DURATION_S": "retired:TURN_DURATION_S",
    "gait.context:find_turns": "gait.turns:find_turns",
    "gait.ground": "retired",
    "gait.strides:on_the_ground": "gait.shape:on_the_ground",
    "gait.summary:LEFT_OUT_FLAGS": "quality:LEFT_OUT_FLAGS",
    "plates.load:Spell": "plates.load:LoadPeriod",
    "plates.load:find_spells": "plates.load:find_load_periods",
    "report.angles:angle_sums": "retired:angle_sums",
    "report.card:Card": "visit.trial_summary:TrialSummary",
    "report.card:Doubt": "visit.trial_summary:Doubt",
    "report.card:SHOWN_PARAMETERS": "visit.parameters:SHOWN_PARAMETERS",
    "report.card:TrialReport": "visit.trial_summary:TrialSummary",
    "report.card:card_of": "report.card:trial_report",
    "report.card:doubts_of": "visit.trial_summary:doubts_of",
    "report.card:stride_doubts_of": "visit.trial_summary:stride_doubts_of",
    "report.findings": "visit.findings.finding",
    "report.pages:ReportWriter": "retired:ReportWriter",
    "report.parameters": "visit.parameters",
    "report.validation:write_validation_page": "retired:write_validation_page",
    "result": "analysis.result",
    "review.open_run:RunChangedError": "review.stored_run:RunChangedError",
    "review.open_run:again_if_the_run_changes": "review.stored_run:again_if_the_run_changes",
    "signals.belt:estimate_belt": "retired:estimate_belt",
    "signals.belt:stated_belt": "retired:stated_belt",
    "signals.repair:undo_swaps": "signals.swaps:undo_swaps",
    "study.norms:Band": "study.reference:Band",
    "study.norms:Reference": "study.reference:Reference",
    "study.norms:children_at": "study.reference:children_at",
    "study.norms:reference_for": "study.reference:reference_for",
    "workflows.analyse": "analysis.first_pass",
    "workflows.analyse:analyse": "visit.session:analyse",
    "workflows.analyse:analyse_session": "visit.session:analyse_session",
    "workflows.analyse:conclude": "analysis.finish:finish_analysis",
    "workflows.analyse:detect": "visit.session:detect",
    "workflows.batch": "workflows.batch.run",
    "workflows.batch.earlier:Succession": "workflows.batch.earlier:WhatIsKept",
    "workflows.batch.notice_table:NOTICE_COLUMNS": "visit.columns:NOTICE_COLUMNS",
    "workflows.batch.output:BatchTotals": "workflows.batch.collector:BatchTotals",
    "workflows.batch.request:Whereabouts": "workflows.batch.request:InputPaths",
    "workflows.batch.rewrites:Leads": "workflows.batch.rewrites:NoteNames",
    "workflows.batch.rows": "visit.rows",
    "workflows.batch.rows:CURVE_COLUMNS": "visit.columns:CURVE_COLUMNS",
    "workflows.batch.visit_table": "visit.rows",
    "workflows.batch.visit_table:VisitKey": "study.keys:VisitKey",
    "workflows.batch_output": "workflows.batch.output",
    "workflows.batch_output:Tally": "workflows.batch.collector:BatchTotals",
    "workflows.button": "workflows.button.press",
    "workflows.button:Press": "workflows.button.press:ButtonResult",
    "workflows.calibrate": "workflows.calibrate.trial_errors",
    "workflows.calibrate:Calibration": "workflows.calibrate.calibration:Calibration",
    "workflows.calibrate:calibrate": "workflows.calibrate.fit:calibrate",
    "workflows.calibrate:facts_of": "workflows.calibrate.trial_errors:setup_of",
    "workflows.calibrate:gather": "workflows.calibrate.trial_errors:gather_errors",
    "workflows.demo": "workflows.demo.run",
    "workflows.file_tasks": "workflows.batch.tasks",
    "workflows.file_tasks:Failure": "workflows.shared.failures:Failure",
    "workflows.file_tasks:Job": "retired:Job",
    "workflows.file_tasks:WriteMode": "workflows.batch.request:WriteMode",
    "workflows.file_tasks:as_failure": "workflows.shared.failures:as_failure",
    "workflows.file_tasks:guarded": "workflows.shared.failures:answer_or_failure",
    "workflows.fine_tune": "workflows.calibrate.fine_tune",
    "workflows.inputs": "workflows.shared.inputs",
    "workflows.inputs:STATE_FOLDER": "storage.output_folder:STATE_FOLDER",
    "workflows.inspect": "workflows.inspect.describe",
    "workflows.inspect:inspect_c3d": "workflows.inspect.describe:inspect_file",
    "workflows.inspect.describe:inspect_c3d": "workflows.inspect.describe:inspect_file",
    "workflows.lab_profile": "workflows.calibrate.lab_profile",
    "workflows.labelled": "workflows.shared.archive",
    "workflows.labelled:Labelled": "workflows.shared.archive:LabelledTrial",
    "workflows.labelled:Studied": "workflows.shared.archive:TrialAnswer",
    "workflows.records": "workflows.shared.records",
    "workflows.records:Outcome": "workflows.batch.state:FileResult",
    "workflows.records:Status": "workflows.batch.state:Status",
    "workflows.records:Survey": "workflows.batch.state:FirstPass",
    "workflows.result_rows": "visit.rows",
    "workflows.runner": "workflows.shared.runner",
    "workflows.session_hits": "workflows.button.session_hits",
    "workflows.site_check": "workflows.calibrate.site_check",
    "workflows.train": "workflows.train.run",
    "workflows.train:example_of": "workflows.shared.examples:example_of",
    "workflows.train:load_examples": "workflows.shared.examples:load_examples",
    "workflows.validate": "workflows.validate.run",
    "workflows.validate:Validation": "workflows.validate.validation:Validation",
    "workflows.validate:score_events": "workflows.validate.scoring:score_events",
    "workflows.validate:score_trial": "workflows.validate.scoring:score_trial",
    "workflows.validate:unaided_events": "workflows.shared.unaided:unaided_events",
}

_PACKAGE: Final = "gaitmark."
_OLD_MODULES: Final = {_PACKAGE + old.partition(":")[0] for old in MOVED}


def _look_up(module: ModuleType, name: str) -> Any:
    old = module.__name__.removeprefix(_PACKAGE)
    if name == "__all__" and module.__spec__ and module.__spec__.origin is None:
        renamed = [each.partition(":")[2] for each in MOVED if each.startswith(f"{old}:")]
        return [each for each in dir(import_module(_PACKAGE + MOVED[old])) if not each.startswith("_")] + renamed
    home, _, new_name = (MOVED.get(f"{old}:{name}") or f"{MOVED.get(old, '')}:{name}").partition(":")
    # `from package import submodule` asks for the attribute first, and must not start another import by that.
    if not home or name.startswith("__") or _is_submodule(module, name):
        raise AttributeError(f"module '{module.__name__}' has no attribute '{name}'")
    return getattr(import_module(_PACKAGE + home), new_name)


def _is_submodule(module: ModuleType, name: str) -> bool:
    folders = vars(module).get("__path__")
    return bool(folders and PathFinder.find_spec(f"{module.__name__}.{name}", folders))


class _Loader:
    """Runs a module, if it still exists, and lets it answer for the names that have left it."""

    def __init__(self, real: Any) -> None:
        self._real = real

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)

    def create_module(self, _spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if self._real:
            self._real.exec_module(module)
        vars(module)["__getattr__"] = lambda name: _look_up(module, name)


class _Finder:
    """Finds the modules in the table, and no others."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in _OLD_MODULES:
            return None
        was_a_package = any(each.startswith(f"{name}.") for each in _OLD_MODULES)
        spec = PathFinder.find_spec(name, path) or ModuleSpec(name, None, is_package=was_a_package)
        loader: Any = _Loader(spec.loader)
        spec.loader = loader
        return spec


def install() -> None:
    """Make the old paths importable."""
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
