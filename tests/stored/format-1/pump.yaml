format: 1
modes:
  - id: seal
    life: {fit: exponential, data: pump-lives.csv, columns: pump-columns.yaml}
    corrective: {parts: 720}
