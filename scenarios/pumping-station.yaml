# yaml-language-server: $schema=scenario.schema.json
# A made-up water pumping station. Every figure here and in its worksheets is assumed.
format: 1
name: Pumping station (assumed figures)
currency: EUR

groups:
  mains:
    modes:
      - id: power-cut
        cause: The public supply fails
        effect: The station stops unless the generator starts
        consequences: [operational]
        life: {mtbf: 4 months}
        corrective: {wait: 0, duration: {lognormal: {mean: 3, sd: 3}}}
  generator: {worksheets: [../worksheets/standby-generator.yaml], backup_for: mains}
  screen:
    modes:
      - id: blocked-screen
        cause: Debris blinds the inlet screen
        effect: The pumps starve until it is raked
        consequences: [operational]
        life: {mtbf: 3 years}
        corrective: {duration: 2, labour_rate: 70, people: 2, crew: fitters}
  pumps: {worksheets: [../worksheets/station-pump.yaml], size: 3, needed: 2, standby: true, yearly_cost: 12000}
  surge-trip:
    modes:
      - id: pressure-switches
        cause: The high-pressure switches stick
        effect: A surge goes unchecked, and may burst the rising main
        evident: false
        consequences: [environmental]
        tolerable_mtbf: 500 years
        age_unit: month
        life: {mtbf: 15 years}
        channels: {size: 3, needed: 2, common_cause: 0.05}
        demand: {mean_interval: 5 years, cost: 250000}
        corrective: {duration: 48, parts: 1500}
        tasks:
          - id: proof-test-switches
            kind: failure_finding
            description: Proof-test each pressure switch in turn.
            interval: 12 months
            stops: false
            duration: 3
            labour_rate: 70
            then: {stops: false, duration: 1, labour_rate: 70, parts: 400}

plant: {lost_output_rate: 4000}

emergency: {wait: {uniform: {low: 1, high: 3}}}
crews: {fitters: 1}
spares:
  seal-kit: {stock: 1, lead_time: 3 weeks, holding_cost: 150}
