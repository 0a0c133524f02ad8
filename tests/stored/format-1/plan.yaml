# The plan that "rcmsim decide" chose for scenario.yaml. A task set to null is not done.
format: 1
name: Conveyors
currency: EUR
fleet:
  size: 12
  use_per_day:
    h: 16
emergency:
  wait:
    uniform:
      low: 2
      high: 6
  downtime_rate: 400
scheduled:
  wait: 0.5
  downtime_rate: 60
simulation:
  horizon: 30 years
  warm_up: 5 years
  runs: 20
  seed: 1
worksheets: [worksheet.yaml]
set:
  tasks.replace-bearing.interval: 3174.0
