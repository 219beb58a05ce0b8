"""The second half of the analysis: joining the sources of events, and measuring the strides."""

from collections.abc import Sequence

from gaitmark.analysis.first_pass import Observation
from gaitmark.analysis.result import Result
from gaitmark.calibration.patient import Correction, apply_corrections
from gaitmark.detectors import STORED
from gaitmark.gait import sequence
from gaitmark.gait.bouts import bout_at
from gaitmark.gait.contact_type import with_contact_types
from gaitmark.gait.context import find_turns, with_context
from gaitmark.gait.gait_cycles import find_cycles
from gaitmark.gait.nexus_parameters import nexus_parameters
from gaitmark.gait.strides import measure_strides
from gaitmark.signals.motion import Motion
from gaitmark.trial import Trial


def finish_analysis(
    trial: Trial,
    motion: Motion,
    observation: Observation,
    corrections: Sequence[Correction] = (),
    *,
    keep_existing: bool = False,
) -> Result:
    """The second half: correct, join the sources, and measure the strides."""
    events, bouts = list(observation.marker_events), observation.bouts
    sources = {event.source for event in events}
    corrections = [correction for correction in corrections if correction.source in sources]
    if sources and STORED not in sources:
        events = sequence.with_plate_events(apply_corrections(events, corrections), observation.contacts)
        events = [
            event
            for event in events
            if trial.start_s <= event.time_s <= trial.end_s
            and (event.source != "plate" or bout_at(bouts, event.time_s) is not None)
        ]
    if keep_existing and STORED not in sources:
        events = sequence.fill_in([e for e in observation.stored_events if "custom_label" not in e.flags], events)
    events = with_contact_types(sequence.with_marker_flags(events, motion), motion)
    turns = find_turns(motion, events) if events else []
    events = with_context(sequence.with_alternation_flags(events), motion, turns)
    cycles = find_cycles(events, motion, bouts)
    return Result(
        trial=trial,
        motion=motion,
        events=tuple(events),
        strides=tuple(measure_strides(cycles, motion)),
        contacts=observation.contacts,
        turns=tuple(turns),
        bouts=bouts,
        nexus_parameters=nexus_parameters(cycles, motion),
        corrections=tuple(corrections),
        warnings=observation.warnings,
    )
