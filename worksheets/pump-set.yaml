# yaml-language-server: $schema=worksheet.schema.json
# A made-up pump set, to show the outcomes that the trucks do not. Every figure is assumed.
format: 1
system: Pump set
context: A duty pump that moves hot solvent round the clock, with no standby.
age_unit: h
functions:
  - id: F1
    kind: primary
    statement: Deliver 200 L/min at 6 bar
    failures:
      - id: A
        statement: Delivers nothing
        modes:
          - id: bearing  # it hardly wears out, but it gives warning
            cause: The drive-end bearing fails by fatigue
            effect: Vibration grows for some weeks, and then the pump seizes
            detection: [vibration reading]
            consequences: [operational]
            severity: 6
            occurrence: 5
            detectability: 2
            life: {weibull: {scale: 14000, shape: 1.3}}
            corrective: {duration: 10, labour_rate: 90, parts: 2400}
            tasks:
              - {id: replace-bearing, kind: discard, duration: 4, labour_rate: 90, parts: 500}
              - id: read-vibration
                kind: on_condition
                interval: 2 weeks
                pf_interval: 6 weeks
                detection_probability: 0.9
                overhead: 25
                then: {duration: 4, labour_rate: 90, parts: 500}
          - id: contactor  # it fails at random, and is cheap to mend
            cause: The motor's contactor burns out
            effect: The pump stops until the contactor is changed
            consequences: [operational]
            severity: 3
            occurrence: 3
            detectability: 8
            life: {exponential: {mean: 40000}}
            corrective: {duration: 1, labour_rate: 90, parts: 120}
  - id: F2
    kind: secondary
    statement: Contain the solvent
    failures:
      - id: A
        statement: Solvent escapes
        modes:
          - id: hose  # cheap to let fail, but it could hurt somebody, and no task prevents it
            cause: A passing vehicle strikes the discharge hose
            effect: Hot solvent sprays across the walkway
            consequences: [safety]
            tolerable_mtbf: 1000 years
            redesign: Replace the hose with guarded steel pipe
            severity: 9
            occurrence: 2
            detectability: 10
            life: {exponential: {mean: 15 years}}
            corrective: {duration: 2, labour_rate: 90, parts: 150}
  - id: F3
    kind: protective
    statement: Relieve the pressure above 9 bar
    failures:
      - id: A
        statement: Does not open at 9 bar
        modes:
          - id: relief-valve  # nobody would know until it was needed
            cause: Deposits stick the relief valve shut
            effect: None by itself. If the outlet is then blocked, the casing bursts
            evident: false
            consequences: [safety]
            tolerable_mtbf: 500 years
            demand: {mean_interval: 5 years, cost: 60000}
            severity: 10
            occurrence: 3
            detectability: 9
            life: {exponential: {mean: 12 years}}
            corrective: {duration: 24, labour_rate: 90, parts: 6000}
            tasks:
              - id: test-relief-valve
                kind: failure_finding
                clock: asset
                interval: 2 months
                duration: 30 min
                labour_rate: 90
                then: {duration: 2, labour_rate: 90, parts: 350}
