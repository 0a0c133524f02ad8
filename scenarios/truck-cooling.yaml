# yaml-language-server: $schema=scenario.schema.json
# Figures: C. Mylrea, "A Reliability Centered Maintenance program incorporating probabilistic based simulation",
# University of Southern Queensland, 2020.
format: 1
name: Utility trucks, cooling system
currency: AUD
worksheets: [../worksheets/cooling.yaml]
fleet: {size: 300, use_per_day: {h: 24}}  # the use is assumed: yearly figures scale with it
emergency: {wait: {uniform: {low: 10, high: 20}}, downtime_rate: 250}
scheduled: {wait: {uniform: {low: 10, high: 12}}, downtime_rate: 50}
labour_during_wait: true
simulation: {lifecycles: 40, runs: 20, seed: 1, confidence: 0.95}
