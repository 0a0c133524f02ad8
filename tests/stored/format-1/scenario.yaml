# yaml-language-server: $schema=scenario.schema.json
# The scenario: your fleet and its circumstances. Every figure here is assumed; put in your own.
#
#   rcmsim check                              what is missing from the worksheet
#   rcmsim evaluate --interval 2000:9000:1000 what each interval costs
#   rcmsim decide                             the task for each failure mode, and why
#   rcmsim report --out report                a page and a workbook for the meeting
format: 1
name: Conveyors
currency: EUR
worksheets: [worksheet.yaml]  # one for each system

fleet:
  size: 12
  use_per_day: {h: 16}  # operating hours in a day; add km or cycle if ages are in those

# After a breakdown: hours until work can start, and what each hour stopped costs.
emergency:
  wait: {uniform: {low: 2, high: 6}}
  downtime_rate: 400
# The same for work that is planned.
scheduled:
  wait: 0.5
  downtime_rate: 60

# To see queues, list crews and spares here and name them in the worksheet's jobs (crew: fitters).
# crews: {fitters: 1}
# spares: {bearing: {stock: 2, lead_time: 10 day, holding_cost: 30}}

simulation: {horizon: 30 years, warm_up: 5 years, runs: 20, seed: 1}
