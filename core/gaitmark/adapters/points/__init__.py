"""From the points, channels and events that any system recorded to a `Trial`."""
