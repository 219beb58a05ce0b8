"""Whether a profile's offsets belong to the model that it runs."""

from typing import Final

from gaitmark.detectors.learned.model_file import EARLIER, ModelFile
from gaitmark.profile import Profile

_REMEDY: Final = "remove 'offsets_ms' and 'calibration' from the profile, and run `gaitmark calibrate` again"


def earlier_model_for(profile: Profile) -> str | None:
    """The file of an earlier release's model, if the profile was calibrated with it and names no model of its own."""
    if profile.model or profile.methods.get("model", {}).get("file") or not profile.calibration:
        return None
    path = EARLIER.get(profile.calibration.model_sha256 or "")
    return str(path) if path else None


def warning_for(profile: Profile, model: ModelFile) -> str | None:
    """What the user must know about a profile's offsets and the model in use; None if they belong together."""
    if earlier_model_for(profile):
        return (
            "The profile was calibrated with an earlier model of gaitmark, so that model is still used. It is less "
            f"accurate for adults in shoes, and its foot offs in running are wrong. To use the current one, {_REMEDY}."
        )
    offsets = profile.offsets_ms.get("model", {}).values()
    fitted_to = profile.calibration.model_sha256 if profile.calibration else None
    if not any(any(each.model_dump().values()) for each in offsets) or fitted_to == model.sha256:
        return None
    if fitted_to:
        return (
            "The profile's offsets were fitted to another model than the one in use, so they may shift the events "
            f"wrongly. To fit new ones, {_REMEDY}."
        )
    if profile.model or profile.methods.get("model", {}).get("file"):
        return None  # The lab's own file has not changed with gaitmark.
    return (
        "The profile shifts the model's events, but does not say for which model its offsets were chosen. Offsets "
        "for gaitmark 0.1 do not fit the current model: remove them, or run `gaitmark calibrate`. If they are meant "
        f"for the current model, add this line to the profile:  calibration: {{model_sha256: '{model.sha256}'}}"
    )
