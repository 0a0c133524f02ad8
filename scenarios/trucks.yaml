# yaml-language-server: $schema=scenario.schema.json
# All three systems, with a workshop and a store. Figures: C. Mylrea, "A Reliability Centered Maintenance program
# incorporating probabilistic based simulation", University of Southern Queensland, 2020, except where assumed.
format: 1
name: Utility trucks
currency: AUD
worksheets: [../worksheets/cooling.yaml, ../worksheets/egr.yaml, ../worksheets/particulate-filter.yaml]
fleet: {size: 300, use_per_day: {h: 8}}  # the use is assumed
emergency: {wait: {uniform: {low: 10, high: 20}}, downtime_rate: 250}
scheduled: {wait: {uniform: {low: 10, high: 12}}, downtime_rate: 50}
labour_during_wait: true
crews: {workshop: 3}  # assumed: bays
spares:  # all assumed
  egr-kit: {stock: 30, lead_time: 7 day, holding_cost: 400}
  filter: {stock: 14, lead_time: 5 day, holding_cost: 70}
set:  # the cooling worksheet also serves a scenario with no workshop, so its jobs are given their crew here
  modes.cooling.corrective.crew: workshop
  tasks.replace-cooling.crew: workshop
simulation: {horizon: 15 years, warm_up: 5 years, runs: 20, seed: 1}
