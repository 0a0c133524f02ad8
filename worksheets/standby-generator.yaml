# yaml-language-server: $schema=worksheet.schema.json
# The generator of a made-up pumping station. Every figure is assumed.
format: 1
system: Standby generator
context: It stands idle until the mains fail, and then carries the whole station.
age_unit: month
functions:
  - id: F1
    kind: protective
    statement: Take the station's load within a minute of a power cut
    failures:
      - id: A
        statement: Does not start
        modes:
          - id: battery
            cause: The starter battery goes flat
            effect: Nobody knows until a test run or a power cut
            evident: false
            demand: start
            consequences: [operational]
            life: {mtbf: 2 years}
            corrective: {duration: 2, labour_rate: 70, parts: 350}
            tasks:
              - id: test-run
                kind: failure_finding
                description: Start the generator and run it on load.
                interval: 6 months
                clock: asset
                duration: 0.5
                labour_rate: 70
                then: {duration: 1, labour_rate: 70, parts: 350}
      - id: B
        statement: Stops while it carries the load
        modes:
          - id: fuel-filter
            cause: Sediment blocks the fuel filter
            effect: The engine stalls
            consequences: [operational]
            life: {mtbf: 400 h}
            corrective: {duration: 1, labour_rate: 70, parts: 60}
