"""What the Nexus pipelines do to the open trial."""
