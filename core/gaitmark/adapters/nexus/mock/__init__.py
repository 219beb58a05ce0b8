"""A stand-in for Nexus, for testing any script without it."""

from gaitmark.adapters.nexus.mock.behaviour import Behaviour
from gaitmark.adapters.nexus.mock.client import MockNexus

__all__ = ["Behaviour", "MockNexus"]
