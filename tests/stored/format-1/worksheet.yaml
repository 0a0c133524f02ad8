# yaml-language-server: $schema=worksheet.schema.json
# The worksheet: what your group knows about one system. Every figure here is assumed, and lives.csv is made up.
format: 1
system: Belt drive
context: Indoor conveyors on two shifts, with no standby.
age_unit: h  # operating hours; or km, mi, cycle, day, week, month, year

functions:
  - id: F1
    kind: primary
    statement: Move the belt at 1.5 m/s under full load  # what it must do, and how well
    failures:
      - id: A
        statement: The belt does not move  # how it can fail to do that
        modes:
          - id: bearing
            cause: The head pulley's bearing wears out
            effect: The pulley seizes and the line stops
            consequences: [operational]  # or safety, environmental, non_operational
            life: {fit: weibull, data: lives.csv}  # from your records: see "rcmsim fit lives.csv"
            corrective: {duration: {lognormal: {mean: 4, sd: 1}}, labour_rate: 70, parts: 300}
            tasks:
              - id: replace-bearing
                kind: discard  # or restoration, on_condition, failure_finding
                interval: 3000  # today's; leave it out for a task that is only a candidate
                duration: 2
                labour_rate: 70
                parts: 300
          - id: motor-trip
            cause: A dip in the supply trips the motor
            effect: The line stops until the drive is reset
            consequences: [operational]
            life: {exponential: {mean: 9000}}  # a life may also be written out
            corrective: {duration: 20 min, labour_rate: 70}
