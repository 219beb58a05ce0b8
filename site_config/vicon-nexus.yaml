# Plug-in Gait at 100 Hz, with plate events where Nexus's own detection puts them.
format_version: 1
name: vicon-nexus

capture_rate_hz: 100
vertical_axis: +z

markers:
  left_heel: LHEE
  left_toe: LTOE
  right_heel: RHEE
  right_toe: RTOE

plates:
  threshold_n: 20
  force: resultant
