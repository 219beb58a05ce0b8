"""Whether a profile's offsets belong to the model that it runs."""

from gaitmark.detectors.learned.model_file import EARLIER, ModelFile
from gaitmark.notices import notice
from gaitmark.profile import Profile


def earlier_model_for(profile: Profile) -> str | None:
    """The file of an earlier release's model, if the profile was calibrated with it and names no model of its own."""
    if profile.model or profile.methods.get("model", {}).get("file") or not profile.calibration:
        return None
    path = EARLIER.get(profile.calibration.model_sha256 or "")
    return str(path) if path else None


def warning_for(profile: Profile, model: ModelFile) -> str | None:
    """What the user must know about a profile's offsets and the model in use; None if they belong together."""
    if earlier_model_for(profile):
        return notice("earlier_model")
    offsets = profile.offsets_ms.get("model", {}).values()
    fitted_to = profile.calibration.model_sha256 if profile.calibration else None
    if not any(any(each.model_dump().values()) for each in offsets) or fitted_to == model.sha256:
        return None
    if fitted_to:
        return notice("offsets_of_other_model")
    if profile.model or profile.methods.get("model", {}).get("file"):
        return None  # The lab's own file has not changed with gaitmark.
    return notice("offsets_of_unknown_model", sha256=model.sha256)
