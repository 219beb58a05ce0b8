# BTS with the Davis set: Y up, a 10 N threshold, and the method of Gomez-Perez et al.
format_version: 1
name: bts-davis

vertical_axis: +y

markers:
  left_heel: l heel
  left_fifth_metatarsal: l met
  right_heel: r heel
  right_fifth_metatarsal: r met

plates:
  threshold_n: 10

method: gomez-perez
