# yaml-language-server: $schema=worksheet.schema.json
# A made-up worksheet. Every life, cost and limit is assumed, and none should be used for a real truck.
format: 1
system: Haul truck
context: A rigid dump truck that hauls ore out of an open pit, by day and night. Those in the deep pit work harder.
age_unit: h
functions:
  - id: "1"
    kind: primary
    statement: Haul a full load from the face to the crusher at the ramp's rated speed.
    failures:
      - id: 1A
        statement: Cannot haul.
        modes:
          - id: engine
            cause: The liners and bearings wear out.
            effect: The truck stops on the ramp, is towed in, and needs another engine.
            consequences: [operational]
            life: {weibull: {scale: 24000, shape: 4}}
            corrective: {duration: 60, people: 3, labour_rate: 95, parts: 420000, crew: bays, spare: engine}
            tasks:
              - id: change-engine
                kind: discard
                description: Fit an exchange engine.
                interval: 18000
                duration: 40
                people: 3
                labour_rate: 95
                parts: 230000
                crew: bays
                spare: engine
          - id: final-drive
            quantity: 2
            cause: The planet bearings spall.
            effect: The wheel locks, and the gears are lost with it.
            consequences: [operational]
            life: {weibull: {scale: 22000, shape: 2.5}}
            corrective: {duration: 24, people: 2, labour_rate: 95, parts: 140000, crew: bays, spare: final-drive}
            tasks:
              - id: sample-drive-oil
                kind: on_condition
                description: Take an oil sample while the truck refuels.
                interval: 500
                stops: false
                duration: 15 min
                labour_rate: 95
                overhead: 45
                crew: field
                pf_interval: 1800
                detection_probability: 0.7
                then: {duration: 10, people: 2, labour_rate: 95, parts: 60000, crew: bays, spare: final-drive}
          - id: tyres
            quantity: 6
            cause: The tread wears through or a rock cuts it.
            effect: The tyre goes flat, and the truck is parked until it is changed.
            consequences: [operational]
            life: {weibull: {scale: 6000, shape: 3.5}}
            corrective: {duration: 5, people: 2, labour_rate: 80, parts: 38000, crew: tyre-bay, spare: tyre}
            tasks:
              - id: change-tyre
                kind: discard
                description: Change the tyre, and sell its casing.
                interval: 5000
                duration: 3
                people: 2
                labour_rate: 80
                parts: 32000
                scrap: 4000
                crew: tyre-bay
                spare: tyre
      - id: 1B
        statement: Cannot tip its load.
        modes:
          - id: hoist-hoses
            age_unit: month
            cause: The rubber hardens in the sun, whether or not the truck works.
            effect: A hose bursts, and the body stays down.
            consequences: [operational]
            life: {weibull: {scale: 54, shape: 4}}
            corrective: {duration: 4, labour_rate: 95, parts: 3500, crew: field, downtime_rate: 1200}
            tasks:
              - {id: change-hoses, kind: discard, interval: 36, duration: 3, labour_rate: 95, parts: 2500, crew: bays}
  - id: "2"
    kind: secondary
    statement: Stop within the site's braking distance, and light the road at night.
    failures:
      - id: 2A
        statement: Cannot stop in time.
        modes:
          - id: brakes
            cause: The discs wear past their limit.
            effect: The truck overruns on the ramp.
            consequences: [safety]
            tolerable_mtbf: 400000
            life: {weibull: {scale: 9000, shape: 4}}
            corrective: {duration: 16, people: 2, labour_rate: 95, parts: 45000, crew: bays}
            tasks:
              - id: measure-brakes
                kind: on_condition
                description: Measure the wear of the discs.
                service: A
                duration: 20 min
                labour_rate: 95
                crew: bays
                pf_interval: 1200
                detection_probability: 0.9
                then: {duration: 8, people: 2, labour_rate: 95, parts: 18000, crew: bays}
      - id: 2B
        statement: Gives too little light.
        modes:
          - id: work-lights
            quantity: 4
            cause: Vibration breaks a lamp.
            effect: The other lamps suffice until it is changed at the next refuelling.
            consequences: [non_operational]
            life: {mtbf: 5000}
            corrective: {stops: false, duration: 30 min, labour_rate: 95, parts: 220, crew: field}
  - id: "3"
    kind: protective
    statement: Put out a fire in the engine bay.
    failures:
      - id: 3A
        statement: Does not discharge when there is a fire.
        modes:
          - id: fire-suppression
            age_unit: year
            cause: The cylinder loses its pressure.
            effect: Nothing shows until a fire, which then takes the truck and endangers its driver.
            evident: false
            consequences: [safety]
            tolerable_mtbf: 2000
            life: {mtbf: 25}
            demand: {mean_interval: 40, cost: 3000000}
            corrective: {duration: 200, people: 2, labour_rate: 95, crew: bays}
            tasks:
              - id: test-fire-suppression
                kind: failure_finding
                description: Test the system, as the mine's licence requires.
                interval: 6 months
                clock: asset
                mandatory: true
                duration: 1
                overhead: 300
                crew: field
                then: {duration: 2, labour_rate: 95, parts: 4000, crew: field}
