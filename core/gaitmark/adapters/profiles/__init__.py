"""A lab's profile as a YAML file."""

from gaitmark.adapters.profiles.loading import default_profile, load_profile

__all__ = ["default_profile", "load_profile"]
