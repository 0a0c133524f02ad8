# yaml-language-server: $schema=worksheet.schema.json
# Facts and figures: C. Mylrea, "A Reliability Centered Maintenance program incorporating probabilistic based
# simulation", University of Southern Queensland, 2020. The lives are that study's sample input sheet, and the price of
# the parts is worked back from its printed costs per hour. What it does not give is marked as assumed.
format: 1
system: Exhaust gas recirculation
context: About 300 heavy utility trucks with aerial lifts, on the road in all weathers, with a yearly legal inspection.
age_unit: h
functions:
  - id: F1
    kind: primary
    statement: Dilute the intake air with exhaust gas, to cut NOx
    failures:
      - id: A
        statement: Too little exhaust gas reaches the intake
        modes:
          - id: egr
            cause: Any part of the recirculation system fouls or wears out
            effect: NOx rises and the truck is taken off the road
            detection: [pressure test, vacuum test, scan-tool function test, visual check, fault codes]
            consequences: [environmental, operational]
            tolerable_mtbf: 20000  # assumed
            life: {fit: weibull, data: data/egr.csv}
            corrective:
              duration: {fit: lognormal, data: data/egr.csv, column: H1}
              overhead: 200
              labour_rate: 80
              parts: 2500
              crew: workshop
              spare: egr-kit
            tasks:
              - id: replace-egr
                kind: discard
                description: Replace the recirculation valve and cooler
                interval: 800  # assumed: the study advised a redesign, and gave no interval
                duration: {fit: lognormal, data: data/egr.csv, column: H2}
                overhead: 100
                labour_rate: 80
                parts: 2500
                crew: workshop
                spare: egr-kit
          - id: egr-passage-blocked
            cause: The gas passage is blocked
            effect: No gas recirculates and NOx rises
            detection: [scan-tool function test, fault codes]
            consequences: [environmental, operational]
            covered_by: egr
          - id: egr-valve-stuck
            cause: The valve sticks closed
            effect: No gas recirculates and NOx rises
            detection: [scan-tool function test, fault codes]
            consequences: [environmental, operational]
            covered_by: egr
  - id: F2
    kind: primary
    statement: Cool the recirculated gas
    failures:
      - id: A
        statement: The gas reaches the intake too hot
        modes:
          - id: egr-cooler-blocked
            cause: The cooler is blocked on its coolant side
            effect: Combustion runs hotter and NOx rises
            detection: [fault codes]
            consequences: [environmental, operational]
            covered_by: egr
          - id: egr-carbon
            cause: Carbon builds up on the heat exchanger
            effect: Combustion runs hotter and NOx rises
            detection: [visual check, fault codes]
            consequences: [environmental, operational]
            covered_by: egr
  - id: F3
    kind: secondary
    statement: Keep coolant and exhaust gas apart
    failures:
      - id: A
        statement: Coolant and exhaust gas mix
        modes:
          - id: egr-cooler-leak
            cause: The cooler leaks
            effect: Coolant is lost into the intake
            detection: [pressure test, vacuum test]
            consequences: [environmental, operational]
            covered_by: egr
