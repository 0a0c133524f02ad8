# yaml-language-server: $schema=scenario.schema.json
# Four components of a Metrorail motor coach. Figures: Asekun (2014), and Asekun and Fourie.
# Failures are counted correctly here. To count them as published: --set planning.failure_count=cumulative
# metrorail-today.csv is the current practice: maintain everything every second month.
format: 1
name: Metrorail motor coach
age_unit: month
fleet: {size: 100}  # assumed; it matters only to the simulation
planning: {periods: 36, shutdown_cost: 500000, min_reliability: 0.5}
modes:
  - id: c1
    life: {power_law: {rate: 0.002376738, shape: 1.620982079}}
    corrective: {overhead: 400720}
    tasks:
      - {id: maintain-c1, kind: restoration, age_factor: 0.7, overhead: 20000}
      - {id: replace-c1, kind: discard, overhead: 320000}
  - id: c2
    life: {power_law: {rate: 0.000119814, shape: 2.212852684}}
    corrective: {overhead: 210720}
    tasks:
      - {id: maintain-c2, kind: restoration, age_factor: 0.7, overhead: 65000}
      - {id: replace-c2, kind: discard, overhead: 85000}
  - id: c3
    life: {power_law: {rate: 0.002626395, shape: 1.529811075}}
    corrective: {overhead: 222720}
    tasks:
      - {id: maintain-c3, kind: restoration, age_factor: 0.7, overhead: 40000}
      - {id: replace-c3, kind: discard, overhead: 120000}
  - id: c4
    life: {power_law: {rate: 0.000022679, shape: 2.551833431}}
    corrective: {overhead: 340720}
    tasks:
      - {id: maintain-c4, kind: restoration, age_factor: 0.7, overhead: 70000}
      - {id: replace-c4, kind: discard, overhead: 210000}
