format: 1
groups:
  mains: {modes: [{id: cut, life: {mtbf: 500}, corrective: {duration: 4}}]}
  generator:
    backup_for: mains
    modes:
      - {id: no-start, fails_on_start: 2%, corrective: {duration: 1}, consequences: safety, tolerable_mtbf: 2 years}
      - id: battery
        evident: false
        demand: start
        life: {mtbf: 6 months}
        tasks: [{id: test-run, kind: failure_finding, service: monthly, stops: false}]
  east: {worksheets: [plant-pump.yaml], size: 3, needed: 2, standby: true, partial: false, yearly_cost: 8766}
  west: {worksheets: [plant-pump.yaml], use_per_day: {h: 12}}
  trip:
    modes:
      - id: switches
        evident: false
        life: {mtbf: 200000}
        channels: {size: 2, needed: 1, common_cause: 0.1}
        tasks: [{kind: failure_finding, interval: 8760, clock: asset}]
plant:
  lost_output_rate: 1000
  layout: [mains, {needed: 1, of: [east, west]}, trip]
services:
  monthly: {interval: 1 month, stops: false, groups: [generator]}
simulation: {horizon: 2 years}
