# yaml-language-server: $schema=worksheet.schema.json
# One pump of a made-up pumping station. Every figure is assumed.
format: 1
system: Pump
context: One of three like pumps, of which two run and one stands by.
functions:
  - id: F1
    kind: primary
    statement: Deliver 400 L/s at 60 m of head whenever it is called
    failures:
      - id: A
        statement: Stops delivering
        modes:
          - id: seal
            cause: The mechanical seal wears out
            effect: Water floods the bearing housing, and the pump trips
            consequences: [operational]
            life: {weibull: {scale: 14000, shape: 3}}
            corrective: {duration: {lognormal: {mean: 30, sd: 12}}, labour_rate: 70, people: 2, parts: 5200, crew: fitters, spare: seal-kit}
            tasks:
              - id: change-seal
                kind: discard
                description: Change the mechanical seal.
                interval: 12000
                duration: 8
                labour_rate: 70
                people: 2
                parts: 1400
                crew: fitters
                spare: seal-kit
          - id: bearing
            cause: A bearing fails by fatigue
            effect: Vibration grows, and then the shaft seizes
            consequences: [operational]
            life: {weibull: {scale: 30000, shape: 1.4}}
            corrective: {duration: {lognormal: {mean: 120, sd: 60}}, labour_rate: 70, parts: 9000, crew: fitters}
            tasks:
              - id: read-vibration
                kind: on_condition
                description: Read the vibration of both bearings.
                interval: 700
                pf_interval: 1500
                detection_probability: 0.9
                stops: false
                duration: 0.5
                labour_rate: 70
                then: {duration: 12, labour_rate: 70, people: 2, parts: 1800, crew: fitters}
          - id: ragging
            cause: Rags wrap the impeller
            effect: The motor trips on overload
            consequences: [operational]
            life: {mtbf: 2500}
            corrective: {duration: {lognormal: {mean: 6, sd: 3}}, labour_rate: 70, people: 2, crew: fitters}
      - id: B
        statement: Does not start
        modes:
          - id: starter
            cause: The soft starter trips as the motor runs up
            effect: The pump stays at rest until an electrician resets it
            consequences: [operational]
            fails_on_start: 0.02
            corrective: {duration: 2, labour_rate: 70}
