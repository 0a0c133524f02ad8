# yaml-language-server: $schema=worksheet.schema.json
# Facts and figures: C. Mylrea, "A Reliability Centered Maintenance program incorporating probabilistic based
# simulation", University of Southern Queensland, 2020. What the study does not give is marked as assumed.
# The records are of the whole system, so one mode carries the life and the others are covered by it.
format: 1
system: Cooling system
context: >-
  About 300 heavy utility trucks with aerial lifts, on the road in all weathers, with a yearly legal inspection.
  A breakdown idles a crew of 2 to 10.
age_unit: h
functions:
  - id: F1
    kind: primary
    statement: Shed the engine's heat
    failures:
      - id: A
        statement: Cannot shed enough heat
        modes:
          - id: cooling
            cause: Any part of the cooling system wears out
            effect: The engine overheats and the truck stops; toxic glycol may reach the ground
            detection: [pressure test, vacuum test, cap test, temperature, visual check, fault codes]
            consequences: [environmental, operational]
            tolerable_mtbf: 20000  # assumed
            life: {fit: weibull, data: data/cooling.csv}
            corrective:
              duration: {fit: lognormal, data: data/cooling.csv, column: H1}
              overhead: 200
              labour_rate: 80
              parts: 200
            tasks:
              - id: replace-cooling
                kind: discard
                description: Replace the cooling system's wearing parts
                interval: 1000
                duration: {fit: lognormal, data: data/cooling.csv, column: H2}
                overhead: 100
                labour_rate: 80
                parts: 200
          - id: water-pump
            cause: The water pump fails
            effect: Coolant stops circulating and the engine overheats
            detection: [temperature, visual check, fault codes]
            consequences: [environmental, operational]
            covered_by: cooling
          - id: coolant-lost
            cause: Coolant is lost
            effect: Too little is left to carry the heat away
            detection: [pressure test, visual check, fault codes]
            consequences: [environmental, operational]
            covered_by: cooling
          - id: radiator-blocked
            cause: The radiator is blocked
            effect: The engine overheats under load
            detection: [temperature, visual check]
            consequences: [operational]
            covered_by: cooling
  - id: F2
    kind: primary
    statement: Hold the engine at its working temperature
    failures:
      - id: A
        statement: The engine runs too hot or too cold
        modes:
          - id: thermostat-stuck
            cause: The thermostat sticks
            effect: Stuck shut, the engine overheats; stuck open, it never warms up
            detection: [temperature, fault codes]
            consequences: [operational]
            covered_by: cooling
          - coolant-lost
  - id: F3
    kind: secondary
    statement: Heat the cab
    failures:
      - id: A
        statement: The cab gets no warm air
        modes:
          - id: heater-core-blocked
            cause: The heater core is blocked
            effect: The air stays cold and the windscreen cannot be cleared
            detection: [temperature]
            consequences: [operational]
            covered_by: cooling
          - id: cab-fan
            cause: The cab fan fails
            effect: No air moves through the heater
            detection: [visual check]
            consequences: [operational]
            covered_by: cooling
  - id: F4
    kind: secondary
    statement: Contain the coolant
    failures:
      - id: A
        statement: Coolant escapes
        modes:
          - id: coolant-leak
            cause: A hose, joint or cap leaks
            effect: Toxic glycol reaches the ground and the level falls
            detection: [pressure test, cap test, visual check]
            consequences: [environmental, operational]
            covered_by: cooling
          - id: coolant-into-engine
            cause: Coolant is drawn into the engine
            effect: The level falls with no leak to be seen, and the engine may be damaged
            detection: [pressure test, vacuum test]
            consequences: [environmental, operational]
            covered_by: cooling
