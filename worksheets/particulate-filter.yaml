# yaml-language-server: $schema=worksheet.schema.json
# Facts and figures: C. Mylrea, "A Reliability Centered Maintenance program incorporating probabilistic based
# simulation", University of Southern Queensland, 2020. The price of the parts is worked back from that study's printed
# costs per hour. It has no life data for the filter; what it does not give is marked as assumed.
format: 1
system: Particulate filter
context: About 300 heavy utility trucks with aerial lifts, on the road in all weathers, with a yearly legal inspection.
age_unit: h
functions:
  - id: F1
    kind: primary
    statement: Catch and hold the soot in the exhaust
    failures:
      - id: A
        statement: Soot passes through
        modes:
          - id: filter
            cause: The filter blocks or breaks down
            effect: Particulates escape, or the engine loses power and the truck stops
            detection: [differential pressure, soot and ash readings, temperature, visual check, fault codes]
            consequences: [environmental, operational]
            tolerable_mtbf: 20000  # assumed
            life: {weibull: {scale: 2500, shape: 5}}  # assumed
            corrective:
              duration: {lognormal: {mean: 4, sd: 1}}  # assumed
              overhead: 200
              labour_rate: 80
              parts: 450
              crew: workshop
              spare: filter
            tasks:
              - id: replace-filter
                kind: discard
                description: Exchange the filter for a cleaned one
                interval: 1400  # assumed
                duration: 2.4
                overhead: 100
                labour_rate: 80
                parts: 450
                crew: workshop
                spare: filter
          - id: substrate-damaged
            cause: The substrate is damaged or has been removed
            effect: Particulates escape
            detection: [differential pressure, visual check]
            consequences: [environmental, operational]
            covered_by: filter
  - id: F2
    kind: secondary
    statement: Let the exhaust flow freely
    failures:
      - id: A
        statement: The back pressure is too high
        modes:
          - id: filter-blocked
            cause: Soot or contaminants block the filter
            effect: The engine loses power
            detection: [differential pressure, soot and ash readings, fault codes]
            consequences: [operational]
            covered_by: filter
          - id: filter-full-of-ash
            cause: The filter is full of ash
            effect: Regeneration no longer clears it, and the engine loses power
            detection: [differential pressure, soot and ash readings]
            consequences: [operational]
            covered_by: filter
          - id: engine-smoke-or-oil
            cause: The engine sends smoke or oil into the exhaust
            effect: The filter blocks early
            detection: [visual check, temperature, fault codes]
            consequences: [environmental, operational]
            covered_by: filter
