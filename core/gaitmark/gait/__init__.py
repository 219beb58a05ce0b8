"""From events to gait: bouts, contact types, turns, strides and cycles."""
