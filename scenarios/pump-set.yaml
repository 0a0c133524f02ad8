# yaml-language-server: $schema=scenario.schema.json
# A made-up plant. Every figure is assumed.
format: 1
name: Solvent pumps
currency: EUR
worksheets: [../worksheets/pump-set.yaml]
fleet: {size: 24}
emergency: {wait: {triangular: {low: 1, mode: 3, high: 12}}, downtime_rate: 600}
scheduled: {wait: 1, downtime_rate: 150}
simulation: {horizon: 60 years, warm_up: 10 years, runs: 40, seed: 1}
