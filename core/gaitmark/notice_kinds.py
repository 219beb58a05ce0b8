"""Every kind of notice: what it says, what it concerns, whether it can need an answer, and each reader's remedy."""

from dataclasses import dataclass
from typing import Final, Literal

Scope = Literal["event", "trial", "plate", "condition", "visit", "run"]


ANY_MEAN: Final = "any mean"
"""At stake if no trial of the condition gives a counted stride."""
PLATE_EVENTS: Final = "plate events"
"""At stake if the condition has hardly a plate event left. The markers alone can differ from them by a point."""
PLATE_STEPS: Final = "plate steps"
"""At stake if the steps that noise or a dropout spoilt are a fifth as many as the strides."""


@dataclass(frozen=True)
class NoticeKind:
    """`text` suits every reader, so it names no option, setting or command. Those stand in `remedy`."""

    concerns: Scope
    asks: bool
    """Whether an answer could change what the record shows. If not, it is a remark."""
    text: str
    remedy: str = ""
    """For the terminal and the tables."""
    on_the_page: str = ""
    """The remedy on the review page, if it has one of its own."""
    stake: str = ""
    """If it names one, it needs an answer only while that is at stake."""
    on_record: bool = False
    """Whether it says how exact the numbers are, so that the record prints it."""


def _question(concerns: Scope, text: str, remedy: str = "", on_the_page: str = "", stake: str = "") -> NoticeKind:
    return NoticeKind(concerns, True, text, remedy, on_the_page, stake)


def _remark(concerns: Scope, text: str, remedy: str = "") -> NoticeKind:
    return NoticeKind(concerns, False, text, remedy)


def _stated(concerns: Scope, text: str, remedy: str = "") -> NoticeKind:
    return NoticeKind(concerns, False, text, remedy, on_record=True)


_REGROUP: Final = "To confirm or correct it, edit trials.csv and pass it to --trials."
_RECALIBRATE: Final = "remove 'offsets_ms' and 'calibration' from the profile, and run `gaitmark calibrate` again."
_TWO_RATES: Final = "The file gives two rates for its forces, {first_hz:g} and {second_hz:g} Hz."
_EXPORT_RATE: Final = "Export trials with an analog rate that is a multiple of the camera rate."
_CLEAR_DATE: Final = "Write it as 31 Mar 2024, or give the table as an .xlsx file."
_BELT: Final = "The profile gives a belt speed of {stated_m_s} m/s"

# fmt: off
_OF_GROUPS: Final = {
    "people_guessed": _question(
        "visit", "The grouping is a guess: these trials seem to be of more than one person, so they are kept apart.",
        _REGROUP, "Say whether they are one person's.",
    ),
    "visits_not_joined": _question(
        "visit", "The grouping is a guess: another visit has the same name, but nothing else shows that it is the same "
        "person, so the two are kept apart.", _REGROUP, "Say whether it is the same person.",
    ),
    "markers_moved": _question(
        "visit", "The grouping is a guess: the foot markers sit differently in some of these trials, as with shoes, an "
        "orthosis or another person, so those are taken as separate conditions.",
        _REGROUP, "You can also rename or join the conditions on the visit's screen.",
    ),
    "details_unlikely": _question(
        "visit", "The person's details do not fit together: {reason} is unlikely at that age.",
        "Check the trial table.", "Correct the detail that is wrong.",
    ),
    "details_differ": _question(
        "visit", "The trials do not agree on the {what}. They state {said}, and the visit is given {used}.",
        "Give the right one for all of them in the trial table.", "If that is wrong, correct it among the details.",
    ),
    "body_differs": _question(
        "visit", "{what} than at the last visit, so that may be another patient's. The two are not compared until this "
        "is answered.", "Check the details of both visits.", "If one of the details is wrong, correct it.",
    ),
    "two_reviews": _question(
        "visit", "This visit has more than one review, and they differ: {cell}. The first of these is used for now.",
        "Say on the review page which of them holds.", "The others are kept, and not applied.",
    ),
    "review_damaged": _question(
        "visit", "This visit's review cannot be read, so its corrections are missing from these results. {error}",
    ),
    "record_damaged": _remark("visit", "A signed record cannot be used. {error}"),
    "markers_shifted": _remark(
        "condition", "The foot markers sit a little differently in some trials. Pooling them changes no mean."
    ),
    "mixed_markers": _remark("condition", "These trials were put together, although their markers sit differently."),
    "trial_left_out": _remark("trial", "It is left out of the means, because of {what}."),
    "folder_left_out": _remark("trial", "It is left out of the means, because of the name of its folder '{folder}'."),
    "duplicate_trial": _remark("trial", "It is the same recording as {file}, which is counted instead."),
    "twin_trial": _remark("trial", "It is the {what} twin of {file}, which is counted instead."),
    "copy_left_out": _remark(
        "trial", "It is the same recording as {file}, and is left out with it.",
        "To count this file instead, set its include to yes in the trial table.",
    ),
    "row_of_other_recording": _question(
        "visit", "Some rows of the trial table were written for other recordings with the same file names, so they "
        "are not used.", "If they do hold for these recordings, empty their cells in the column recording.",
    ),
}
_OF_STRIDES: Final = {
    "doubtful_event": _question("event", "The {what} at frame {frame} is in doubt: {reason}."),
    "doubtful_stride": _question("event", "The {what} from frame {frame} is in doubt: {reason}."),
    "timing_unsure": _stated(
        "condition", "The markers show the {side} {what} only roughly, as is common with an impaired foot. About "
        "{chance_pct} in 100 of them are expected within 20 ms of the true time, so read the phases with care.",
    ),
    "foot_lost": _question(
        "condition", "The {side} foot has no strides, or far fewer than were walked: {reason}. {what}",
        "Fill the marker's gaps, or name another marker under 'markers' in your profile.",
        "If the gaps can be filled in Nexus, do that and choose Update results.",
    ),
    "no_walking": _remark("trial", "No walking was found."),
    "not_walking": _remark("trial", "No stride is counted, because {reason}."),
    "no_strides": _question(
        "trial", "It has events but no strides, because no foot lands, lifts and lands again within the recording.",
        stake=ANY_MEAN,
    ),
    "none_counted": _question("trial", "None of its strides is counted: {reason}.", stake=ANY_MEAN),
    "no_events": _question("trial", "The feet take steps, but there is no event for them.", stake=ANY_MEAN),
    "longer_step": _remark(
        "trial", "The {side} step is the longer in gaitmark's tables, which measure between the heels. Nexus's "
        "parameters measure between the toes, and make the {other_side} step the longer.",
    ),
    "no_stored_events": _remark("trial", "It holds no stored gait events."),
    "moved_by_hand": _remark(
        "trial", "These events were moved by hand after gaitmark wrote them, and are kept: {events}."
    ),
    "stored_dropped": _question(
        "trial", "The markers show no step at these stored events, so they are not written back: {events}."
    ),
    "stored_hidden": _remark(
        "trial", "gaitmark could not see the foot walk at these stored events, so they stay in the recording but are "
        "in no table: {events}.", "To use them, keep the existing events.",
    ),
    "edit_against_plate": _question(
        "trial", "A clean plate hit shows the {what}, but {reason}.", "Check that edit.",
        "Undo that, or overrule the plate if the hit is not clean.",
    ),
    "changed_in_both": _question(
        "trial", "The {what} was changed twice: it was {in_nexus} in Nexus, and {on_page} in the review.",
        "Say on the review page which holds.", "Say which holds.",
    ),
    "differs_from_review": _remark(
        "trial", "The time bar differs from the visit's review.",
        "The pipeline 'gaitmark use reviewed events' puts the reviewed events there.",
    ),
    "edit_unfit": _question(
        "trial", "The edit '{what}' is not applied, because {reason}.", "It stays in edits.csv.", "Undo it, or redo it."
    ),
}
_OF_MARKERS: Final = {
    "marker_lost": _remark(
        "trial", "The {role} marker stops following the body at {since_s:.1f} s. It is not used after that."
    ),
    "foot_left_out": _question("visit", "No {side} {role} marker: the {side} foot is left out."),
    "ankle_for_heel": _remark("visit", "No {side} heel marker: the ankle stands in, and the events are less exact."),
    "mirrored": _question(
        "visit", "The left foot and the left pelvis markers both lie on the person's right. If the axes are not "
        "mirrored, all labels are exchanged, and so are left and right in the results.",
    ),
    "sides_swapped": _question("trial", "The left foot walks to the right of the right one. Check the labels."),
    "repeated_labels": _question(
        "trial", "It holds the same marker labels more than once, in different places. Each set is taken as another "
        "person; check which one is the patient.",
    ),
    "feet_by_motion": _question(
        "visit", "The labels do not say which points are the feet, so they were found by how they move. Check them.",
        "To keep this choice, put it in your profile:  markers: {{{labels}}}",
    ),
    "marker_worked_out": _question(
        "visit", "The {role} has no marker, so it is worked out from {labels}. That foot's events are less exact."
    ),
    "markerless": _question(
        "run", "It holds segment poses and no foot markers, so heels and toes are worked out from the poses. "
        "How exact such events are has not been measured against force plates.",
    ),
    "other_unit": _question("visit", "The recording {said}, but the foot's length shows it is in {unit}."),
    "no_depth": _remark(
        "visit", "The recording is flat, as from one camera, so it gives no stride width and no foot progression."
    ),
    "no_scale": _question(
        "visit", "The recording is flat and seems to be in pixels, so it gives times, but no lengths or speeds.",
        "For lengths, export it in metres.",
    ),
    "other_axis": _question("visit", "The profile says that {stated_axis} is up, but the markers suggest {axis}."),
    "other_rate": _question("visit", "Captured at {rate_hz:g} Hz, but the profile expects {expected_hz:g} Hz."),
    "on_stairs": _remark(
        "visit", "The timing of marker events on stairs has been checked on one person only, so read the stair "
        "means with care.",
    ),
    "floor_slopes": _question(
        "visit",
        "The floor seems to slope by {degrees:.0f} degrees, so these strides are not counted as level walking.",
        "If it is level and the calibration is tilted, put  floor: level  into your profile. For a ramp, put  "
        "floor: sloping",
    ),
    "belt_absent": _remark("visit", _BELT + ", but this trial is not on a moving belt. The speed is not added."),
    "belt_ignored": _question(
        "visit", _BELT + ", which is taken as the floor, but the standing foot moves at {speed_m_s:.2f} m/s."
    ),
    "belt_contradicted": _question(
        "visit", _BELT + ", but the standing foot shows {speed_m_s:.2f} m/s, which is used instead."
    ),
    "belt_uneven": _question(
        "visit", "The belt's speed differs from step to step, so the {speed_m_s:.2f} m/s read from the feet may be too "
        "low.", "Give the treadmill's own speed in your profile:  treadmill: {{belt_speed_m_s: SPEED}}",
    ),
}
_OF_PLATES: Final = {
    "plate_unused": _remark("plate", "Plate {plate} is not used: {reason}."),
    "device_unused": _remark("plate", "The plate '{device}' is not used: {reason}."),
    "plate_unreadable": _remark("plate", "Plate {plate} is not used: {error}"),
    "plate_faulty": _question("plate", "Plate {plate} gives no events: {reason}.", stake=PLATE_EVENTS),
    "step_unused": _question("trial", "A step on plate {plate} gives no events: {reason}.", stake=PLATE_STEPS),
    "plates_untimed": _stated("visit", "The plates give no events: {reason}."),
    "plates_out_of_sync": _question(
        "visit", "The plates give no events: {reason}.",
        "To mend it, put  plates: {{shift_ms: {shift_ms:.0f}}}  into your profile.",
    ),
    "forces_misfit": _question(
        "trial", "The forces do not fit the markers: the plates are loaded when, or where, no foot stands. They give "
        "no events.",
        "Check that the forces belong to this trial, and that both were cropped alike and keep one clock.",
    ),
    "hits_overruled": _question(
        "condition", "In {count} plate hits of the {side} foot, {reason}, as when a toe drags or an aid touches the "
        "plate. The markers' events are used instead. Check them.",
    ),
    "large_correction": _question(
        "condition", "The plate hits move the marker events: {events}. That is unusually much, so check whether a toe "
        "drags, and the plates' synchronisation.",
    ),
    "correction_stated": _stated(
        "condition", "The times from the markers were corrected by this person's plate hits: {events}."
    ),
    "forces_smoothed": _stated("visit", "Steps on a plate were timed from the markers, because {reason}."),
    "plates_turned": _remark(
        "visit", "The plates' corners are in other axes than the markers. They are turned, which the steps confirm."
    ),
    "matrix_assumed": _remark(
        "plate", "Plate {plate} has no calibration matrix. Its channels are taken as they are, as the weight confirms."
    ),
    "mark_contradicted": _question(
        "trial", "Plate {plate} is marked {side} and taken so, but the markers show {reason}."
    ),
    "mass_unknown": _remark("visit", "The body mass is unknown, so the plates' threshold is {threshold_n:g} N."),
    "force_rate_chosen": _remark("visit", _TWO_RATES + " The steps fit {rate_hz:g} Hz, which is used.", _EXPORT_RATE),
    "force_rate_unknown": _question(
        "visit", _TWO_RATES + " The steps do not show which is true, so the plates are not used.", _EXPORT_RATE,
        stake=PLATE_EVENTS,
    ),
    "forces_unused": _question("trial", "The forces in {file} are not used: {reason}.", stake=PLATE_EVENTS),
    "forces_guessed": _remark("trial", "Its forces are taken from {file}, since those fit the feet."),
    "second_force_file": _remark(
        "trial", "{file} is not used, because {used} gives the forces.", "To choose the file, add --forces."
    ),
    "force_file_missing": _question(
        "trial", "No force file was found under the name {pattern}.", "That name starts from the TRC file's folder.",
        stake=PLATE_EVENTS,
    ),
    "marks_unfit": _question(
        "visit", "The operator's plate marks are not applied, because the export does not give the plates' numbers.",
        "Name the plates FP1, FP2 and so on in Nexus, or use the C3D files.",
    ),
    "no_forces_in_file": _remark(
        "trial", "{file} is not used: it has no force with a centre of pressure, such as the columns ground_force_vx "
        "to ground_force_pz.",
    ),
    "unknown_mark": _remark("trial", "{file}: '{line}' is not Left, Right, Invalid or Auto, so it is taken as Auto."),
    "own_marks_lost": _question(
        "trial", "{file} cannot be read, so the plate marks that gaitmark wrote are taken as the operator's.",
        "Check the marks in Nexus, and delete that file.",
    ),
    "marks_not_written": _remark("trial", "The plate marks are not written. {error}"),
}
_OF_FILES: Final = {
    "file_failed": _question("trial", "{error}"),
    "part_unread": _remark("trial", "{what} not used. {error}"),
    "operator_unread": _question("trial", "{what} not used. {error}"),
    "damaged_parameters": _remark(
        "trial", "The end of its parameter section is damaged; the parameters there are not read."
    ),
    "poses_in_the_way": _remark(
        "trial", "It also holds segment poses, which writing to it would harm, so its events are in the tables only."
    ),
    "torn_rows": _remark(
        "trial", "{count} of its rows, the first in line {first_line}, have a point with only some of its coordinates. "
        "Their cells may have slipped, so they count as gaps.",
    ),
    "times_uneven": _question(
        "visit", "The frames' time stamps are uneven, so the times are taken from the frame numbers at {rate_hz:g} Hz."
    ),
    "block_unused": _remark("trial", "The export's block '{title}' is not read.", "The C3D file may give more."),
    "times_shifted": _remark(
        "trial", "Its first time, {start_s:g} s, is that of no frame, so times in the results are {shift_s:.4f} s "
        "{what} than the file's.",
    ),
    "cut_short": _question(
        "trial", "Its header says {stated:,.0f} frames, but it holds {count:,}. It may be cut short."
    ),
    "too_many_events": _remark(
        "trial", "A C3D file holds {most} events: the {count} from {start_s:.2f} s on are not in it.",
        "events.csv has them all.",
    ),
    "parameters_dropped": _remark(
        "trial",
        "{count} stored gait parameters came from the replaced events and cannot be renewed; they are left out.",
    ),
}
_SIGNS: Final = "State the signs under 'angles' in your profile."
_OF_CURVES: Final = {
    "angles_unknown": _remark(
        "visit", "The recording has joint angles or moments that are not shown, since their names or units are not "
        "known: {labels}.", "Name the angles under 'angles' in your profile.",
    ),
    "angles_turned": _remark("visit", "These curves had the opposite of the usual sign, and are turned round: {what}."),
    "angles_unsure": _remark("visit", "These curves are left out, since their signs are not certain: {what}.", _SIGNS),
    "walks_askew": _remark(
        "trial", "Some strides do not run along the axis against which the pelvis and the foot's progression were "
        "measured, so they are not in those curves.",
    ),
    "angles_impossible": _remark(
        "visit", "These curves are left out, since no joint can stay at such angles: {what}.",
        "The model may count from another zero. Have it give the angles from the neutral position.",
    ),
    "angles_of_turns": _remark(
        "trial", "It has no straight stride, so its joint angles, moments and powers are not shown."
    ),
    "plate_not_modelled": _remark(
        "trial", "A clean plate hit gives no moments or powers, because the model did not use the plate for it."
    ),
    "moments_misfit": _remark(
        "trial", "Its moments and powers are left out, since their size or sign does not fit the ground force.",
        "Check the model's body mass and units, and that it gives moments in the segments' axes.",
    ),
    "force_not_whole": _remark(
        "trial", "The hit on plate {plate} gives events but no force curve, since the whole foot's force is not known."
    ),
    "leg_differs": _question(
        "visit", "The markers do not fit the leg length of {leg_length_m:g} m that is given, and all dimensionless "
        "values rest on it.", "Give the right one in the trial table.", "Correct it among the person's details.",
    ),
    "forces_need_mass": _remark(
        "trial", "Its ground forces are not shown, because the body mass is not given and the plates cannot weigh it.",
    ),
    "mass_weighed": _remark("visit", "No body mass is given, so the forces are per kilogram as the plates weigh it."),
    "mass_differs": _question(
        "visit", "The plates do not fit the body mass of {mass_kg:g} kg that is given. Either is wrong, or an aid "
        "carries much weight, so read the size of the forces with care.",
        "If the mass is wrong, give the right one in the trial table.", "If the mass is wrong, correct it.",
    ),
    "shear_unsure": _remark(
        "plate", "Some forward or sideways forces of plate {plate} are left out, since their direction is not certain."
    ),
    "emg_faulty": _remark("trial", "The EMG of {labels} is {what}."),
    "emg_unnamed": _remark(
        "visit", "These channels look like EMG, but are not shown, since their muscles are not known: {labels}.",
        "Name them under 'emg' in your profile.",
    ),
    "emg_unfit": _remark(
        "visit", "These EMG channels are left out, since they hold no voltage or are sampled too slowly: {labels}.",
        "To use them all the same, name them under 'emg' in your profile.",
    ),
    "emg_of_several": _remark("trial", "Its EMG is not shown, since nothing says which walker it belongs to."),
    "emg_slow": _remark(
        "visit", "The raw EMG has only {rate_hz:g} samples a second, so much of it is lost. Read only its timing."
    ),
    "emg_without_side": _remark(
        "visit", "Some EMG channels name no side, so each is laid over the cycles of both feet. Only one of the two "
        "curves is that muscle's own.", "Give the sides under 'emg' in your profile.",
    ),
}
_OF_RUNS: Final = {
    "earlier_model": _remark(
        "run", "The profile was calibrated with an earlier model of gaitmark, so that model is still used. That of "
        "release 0.1 is less accurate for adults in shoes, and its foot offs in running are wrong.",
        f"To use the current one, {_RECALIBRATE}",
    ),
    "offsets_of_other_model": _question(
        "run", "The profile's offsets were fitted to another model than the one in use, so they may shift the events "
        "wrongly.", f"To fit new ones, {_RECALIBRATE}",
    ),
    "offsets_of_unknown_model": _question(
        "run", "The profile shifts the model's events, but does not say for which model its offsets were chosen.",
        "Offsets for gaitmark 0.1 do not fit the current model: remove them, or run `gaitmark calibrate`. If they are "
        "meant for the current model, add this line to the profile:  calibration: {{model_sha256: '{sha256}'}}",
    ),
    "label_unused": _question(
        "run", "The profile names {labels} as the {role} marker, but no trial has data under that label.",
        "Check its spelling; `gaitmark inspect` lists a file's labels.",
    ),
    "formats_passed_over": _remark("run", "{what} passed over.", "To read {them}, add --formats {formats}."),
    "rows_unused": _question("run", "{file}: {count} row(s) fit no trial; the first is '{cell}' in line {first_line}."),
    "column_unused": _question("run", "{file}: the column '{cell}' is not used. {hint}"),
    "table_unused": _question("run", "{file} is not used, because {cell} is newer.", "Keep only one trial table."),
    "age_or_mass": _question(
        "run", "{file}: '{cell}' in line {first_line} is read as an age and a mass, but may be one age.",
        "Write a decimal point in the age or in the mass, as in 9.25 or 25.0.",
    ),
    "code_page": _question(
        "run", "{file} is not saved as Unicode, so line {first_line} was read with this PC's own letters, as '{cell}'.",
        "If that is wrong, save the table as 'CSV UTF-8' or as a workbook.",
    ),
    "own_columns": _remark("run", "{file}: these columns are only carried into the table for a study: {cell}."),
    "detail_unread": _remark(
        "visit", "The {what} in {file} is not clear, so it is not used.", "Type it on the review page."
    ),
    "side_unclear": _question(
        "run", "{file}: the affected side '{cell}' in line {first_line} is not understood, so it is not used.",
        "Write left, right, both or none.",
    ),
    "sheet_unused": _remark("run", "{file}: the sheet '{cell}' is not used."),
    "date_unclear": _question(
        "run", "{file}: a date such as '{cell}' in line {first_line} is ambiguous, since its day, month and year could "
        "stand in more than one order. It is not used.", _CLEAR_DATE,
    ),
    "date_by_this_pc": _question(
        "run", "{file}: dates such as '{cell}' in line {first_line} are read with the {what} first, as this computer "
        "writes them. That one is {date}.", "If that is wrong, write each as 31 Mar 2024.",
    ),
    "edits_unused": _question(
        "run", "{file}: {count} edit(s) name no trial or walker that this run could read, the first being for "
        "'{cell}'. They are kept, and not applied.",
    ),
    "edits_of_others": _remark(
        "run", "{file}: {count} edit(s) were made on recordings that are not in this run, the first on '{cell}'. "
        "They are kept, and not applied.",
    ),
    "reviews_taken_up": _remark(
        "run", "{count} review(s) that lie with the recordings were taken up, with their corrections, details and "
        "signatures. The first is in {cell}.",
    ),
    "profile_of_reviews": _remark(
        "run", "No profile was named, so the profile '{cell}' is used, with which the latest visit was reviewed.",
        "To use another, give it with --site.",
    ),
    "edits_of_namesake": _question(
        "run", "{file}: {count} edit(s) are not applied, because they were made for an earlier recording of the same "
        "name. The first is for '{cell}'.",
        "Delete those rows. To apply one to the new recording, run once without it, and then type it again.",
    ),
    "other": _question("trial", "{error}"),
}
_OF_THE_BUTTON: Final = {
    "labels_not_looked_up": _question(
        "trial", "Custom event labels could not be looked up in the saved trial. {error}"
    ),
    "nexus_parameters_outdated": _question(
        "trial", "Nexus's own gait parameters of {subject}{what} (Cadence, Walking Speed and the others without Left "
        "or Right in their names) no longer fit the events.",
        "Run Nexus's operation '{operation}' to renew them, and save.",
    ),
    "parameters_stay": _question(
        "trial", "These come from earlier events, and Nexus lets no script delete them: {parameters}."
    ),
    "subject_ticked": _question(
        "trial", "gaitmark ticked the subject {subject} to reach its events.", "Untick it in the Subjects pane."
    ),
    "own_events_unsaved": _question(
        "trial", "Later checks may confuse gaitmark's events in this trial with yours. {error}"
    ),
    "events_without_subject": _question(
        "trial", "The saved trial has {count} gait event(s) without a subject, which Nexus does not list. They are "
        "taken as {subject}'s.", "If you have changed or deleted them, save the trial and press again.",
    ),
    "hits_unread": _remark(
        "visit", "The plate hits of {count} earlier trial(s) in this folder are not used yet. They are being read in "
        "the background.", "To use them for this trial too, press redetect in a moment.",
    ),
    "events_not_back": _question("trial", "{count} event(s) are not back. Set them by hand: {marks}."),
    "later_events_stay": _question("trial", "Only the missing events are put back, and later ones stay. {error}"),
    "events_put_back": _question(
        "trial", "Nexus did not list these events of the saved trial, so they were put back from it: {marks}."
    ),
    "events_rounded": _question(
        "trial", "Nexus kept only the whole frame of {count} event(s) that were put back: {marks}."
    ),
}
# fmt: on
NOTICE_KINDS: Final = (
    _OF_GROUPS | _OF_STRIDES | _OF_MARKERS | _OF_PLATES | _OF_FILES | _OF_CURVES | _OF_RUNS | _OF_THE_BUTTON
)

TRUE_IF_ASKED: Final = frozenset(("foot_lost",))
"""One trial cannot tell whether these hold, so they are said only once its visit has made a question of them."""
OF_THE_LAB: Final = frozenset((
    "plate_faulty", "force_rate_unknown", "marks_unfit", "other_unit", "other_axis", "other_rate", "times_uneven",
    "no_scale", "markerless", "marker_worked_out", "floor_slopes", "offsets_of_other_model", "offsets_of_unknown_model",
))  # fmt: skip
"""The questions about the lab's equipment and set-up. They are asked once, and not at every patient."""
OWN_WORDS: Final = frozenset(
    (
        "side",
        "other_side",
        "role",
        "what",
        "reason",
        "events",
        "unit",
        "axis",
        "stated_axis",
        "them",
        "formats",
        "sha256",
    )
)
"""The values that hold gaitmark's own words. Any other text may come from a file or a user, and so hold a name."""
IN_WORDS: Final = frozenset(("what", "reason", "events", "error", "said", "used", "hint", "labels", "trials"))
"""The values that are put into words, which a later release may change. They are no part of what is answered."""
