"""Each table's columns, by name. Labs script against their order, so a new column goes at the end of its table."""

from collections.abc import Sequence
from typing import Final

from gaitmark.gait.key_angles import KEY_ANGLES

STATISTICS: Final = ("count", "mean", "sd", "cv_pct", "symmetry_pct")


def _statistics_of(*parameters: str) -> list[str]:
    return [f"{name}_{statistic}" for name in parameters for statistic in STATISTICS]


# fmt: off
EVENT_COLUMNS: Final = (
    "file", "subject", "side", "event", "time_s", "frame", "source", "confidence", "contact", "context", "flags",
    "person", "visit", "condition", "origin",
)
STRIDE_COLUMNS: Final = (
    "file", "subject", "side", "start_s", "context", "stride_time_s", "step_time_s", "stance_time_s",
    "swing_time_s", "single_support_s", "double_support_s", "foot_off_pct", "stride_length_m", "step_length_m",
    "stride_width_m", "speed_m_s", "cadence_steps_min", "flags", "first_double_support_s",
    "second_double_support_s", "opposite_foot_off_s", "opposite_contact_s", "swing_pct", "single_support_pct",
    "double_support_pct", "first_double_support_pct", "second_double_support_pct", "opposite_foot_off_pct",
    "opposite_contact_pct", "stride_length_hof", "step_length_hof", "stride_width_hof", "stride_time_hof",
    "step_time_hof", "speed_hof", "cadence_hof", "foot_progression_deg", "min_toe_clearance_m",
    "walk_ratio_mm_per_step_min", "contact_time_s", "flight_time_s", "duty_factor", "foot_strike", "person",
    "visit", "condition", "counted", "pause_s", *KEY_ANGLES,
)
CONTACT_COLUMNS: Final = (
    "file", "subject", "plate", "side", "start_s", "end_s", "peak_n", "verdict", "reason", "events_used",
)
TURN_COLUMNS: Final = ("file", "subject", "start_s", "duration_s", "angle_deg", "steps")
CORRECTION_COLUMNS: Final = ("file", "subject", "source", "side", "event", "shift_ms", "hits", "own_side_hits")
FILE_COLUMNS: Final = (
    "file", "status", "message", "events", "doubtful_events", "strides", "left_belt_m_s", "right_belt_m_s",
    "person", "visit", "condition", "counted_strides",
)
SUMMARY_COLUMNS: Final = (
    "folder", "subject", "side", "context", "count", "flagged", "left_out", "flags",
    *_statistics_of(
        "stride_time_s", "step_time_s", "stance_time_s", "swing_time_s", "single_support_s", "double_support_s",
        "foot_off_pct", "stride_length_m", "step_length_m", "stride_width_m", "speed_m_s", "cadence_steps_min",
        "first_double_support_s", "second_double_support_s", "opposite_foot_off_s", "opposite_contact_s", "swing_pct",
        "single_support_pct", "double_support_pct", "first_double_support_pct", "second_double_support_pct",
        "opposite_foot_off_pct", "opposite_contact_pct", "stride_length_hof", "step_length_hof", "stride_width_hof",
        "stride_time_hof", "step_time_hof", "speed_hof", "cadence_hof", "foot_progression_deg", "min_toe_clearance_m",
        "walk_ratio_mm_per_step_min", "contact_time_s", "flight_time_s", "duty_factor",
    ),
    "person", "visit", "condition", "date", "age_years", "mass_kg", "leg_length_m", "pauses", "pause_mean_s",
    "pause_longest_s", "gait_profile_score_deg", "gait_profile_score_both_deg", *_statistics_of(*KEY_ANGLES),
)
CURVE_COLUMNS: Final = ("person", "visit", "condition", "side", "curve", "unit", "cycle_pct", "strides", "mean", "sd")
NOTICE_COLUMNS: Final = ("person", "visit", "condition", "file", "code", "needs_answer", "answered_by", "text")
VISIT_COLUMNS: Final = (
    "person", "visit", "subject", "patient_number", "date_of_birth", "date", "age_years", "mass_kg", "leg_length_m",
    "diagnosis", "comment", "signature", "signed_by", "signed_at", "version", "profile", "changed_by_hand",
    "affected_side", "baseline", "estimated_leg_length_m",
)
FINDING_COLUMNS: Final = ("person", "visit", "condition", "side", "kind", "parameter", "text")
COHORT_DETAILS: Final = (
    "person", "visit", "condition", "patient_number", "date_of_birth", "date", "age_years", "mass_kg", "leg_length_m",
    "estimated_leg_length_m", "diagnosis", "affected_side",
)
COHORT_PARAMETERS: Final = (
    "speed_m_s", "cadence_steps_min", "stride_length_m", "step_length_m", "stride_width_m", "stride_time_s",
    "step_time_s", "stance_time_s", "swing_time_s", "single_support_s", "double_support_s", "foot_off_pct", "swing_pct",
    "single_support_pct", "double_support_pct", "foot_progression_deg", "min_toe_clearance_m",
    "walk_ratio_mm_per_step_min", "speed_hof", "cadence_hof", "step_length_hof", "gait_profile_score_deg", *KEY_ANGLES,
)
COHORT_SIDES: Final = ("", "_left", "_right", "_affected", "_other")
COHORT_MEANS: Final = (
    *(name + side for name in COHORT_PARAMETERS for side in COHORT_SIDES), "trials", "strides_left", "strides_right",
)
TEXT_COLUMNS: Final = frozenset({
    "file", "folder", "subject", "person", "visit", "condition", "side", "event", "source", "contact", "context",
    "flags", "origin", "foot_strike", "verdict", "reason", "events_used", "status", "message", "date", "curve", "unit",
    "code", "answered_by", "text", "patient_number", "date_of_birth", "diagnosis", "comment", "signature", "signed_by",
    "signed_at", "version", "profile", "changed_by_hand", "affected_side", "baseline", "kind", "parameter",
})
YES_OR_NO_COLUMNS: Final = frozenset({"counted", "needs_answer"})
# fmt: on

TRIAL_TABLES: Final = {
    "events": EVENT_COLUMNS,
    "strides": STRIDE_COLUMNS,
    "contacts": CONTACT_COLUMNS,
    "turns": TURN_COLUMNS,
    "corrections": CORRECTION_COLUMNS,
}
VISIT_TABLES: Final = {
    "summary": SUMMARY_COLUMNS,
    "curves": CURVE_COLUMNS,
    "notices": NOTICE_COLUMNS,
    "visits": VISIT_COLUMNS,
    "findings": FINDING_COLUMNS,
    "cohort": (*COHORT_DETAILS, *COHORT_MEANS),
}
TABLES: Final = {**TRIAL_TABLES, "files": FILE_COLUMNS, **VISIT_TABLES}


def cohort_columns(own: Sequence[str]) -> list[str]:
    """Those of the cohort, with the trial table's own. One that has a name of ours gets `own_` before it."""
    ours = {name.casefold() for name in TABLES["cohort"]}
    return [*COHORT_DETAILS, *(f"own_{name}" if name.casefold() in ours else name for name in own), *COHORT_MEANS]
