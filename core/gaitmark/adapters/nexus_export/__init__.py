"""The CSV file that Nexus exports. It needs no Nexus to be read."""
