# An instrumented treadmill, whose plates are too noisy for 20 N.
format_version: 1
name: treadmill

plates:
  threshold_n: 50
