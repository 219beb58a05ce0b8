"""A switch for each thing that is not known about a real Nexus. A script should be right under every setting."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Behaviour:
    """How the mock answers where the SDK's source and documents do not say."""

    frames_outside_range: Literal["accepted", "refused", "moved_inside"] = "accepted"
    custom_labels: Literal["accepted", "refused", "unknown"] = "accepted"
    """Labels beyond Foot Strike, Foot Off and General. `unknown` ones cannot be listed either."""
    inactive_subjects: Literal["served", "hidden", "refused"] = "served"
    """Their events can be listed and created; are left out of lists without an error; or give an error."""
    events_without_subject: Literal["given_to_a_subject", "served", "listed", "hidden"] = "given_to_a_subject"
    """On loading they get a subject; or they keep none, and can be created and listed, only listed, or neither."""
    offsets: Literal["kept", "dropped", "rounded"] = "kept"
    long_offsets: Literal["refused", "carried"] = "refused"
    """What becomes of an offset that is negative or longer than a frame."""
    whole_frames_read_one_below: bool = False
    """Whether an event on a frame is listed on the frame before, with an offset of nearly a frame."""
    duplicate_events: Literal["kept", "ignored", "refused"] = "kept"
    event_order: Literal["newest_first", "by_time"] = "newest_first"
    error_wording: str = "{method}: {reason}"
    """What is printed on an error. It may be empty."""
    failed_number: float = 0.0
    """The number that a failed call for a parameter gives."""
    duplicate_parameters: Literal["refused", "overwritten"] = "refused"
    lists_own_parameters: bool = False
    """Whether the gait parameters in the C3D file are among the analysis parameters, each name once."""
    force_output: str = "Force"
    force_unit: str = "newton"
    """A unit that starts with k is a thousand newtons."""
    notices_enf_edits: bool = False
    """Whether the plates' contexts follow the `.enf` file while the trial is open."""
    save_overwrites_outside_edits: bool = False
    """Whether saving starts from the C3D and `.enf` files as they were when the trial was opened."""
