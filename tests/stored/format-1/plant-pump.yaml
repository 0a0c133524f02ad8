format: 1
functions:
  - failures:
      - modes:
          - {id: seal, life: {mtbf: 300}, corrective: {duration: 200}}
