# Children: a plate threshold that follows body weight, and a report beside each trial.
format_version: 1
name: paediatric

plates:
  threshold: body_weight
  body_weight_share: 0.04   # 8 N for a child of 20 kg, 20 N at 51 kg

nexus:
  report: true
