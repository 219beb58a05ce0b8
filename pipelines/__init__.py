"""Templates of the Nexus pipelines."""
