# yaml-language-server: $schema=scenario.schema.json
# The ten-component benchmark. Figures: Moghaddam (2010).
format: 1
name: Ten components
age_unit: month
fleet: {size: 100}  # assumed; it matters only to the simulation
planning: {periods: 36, shutdown_cost: 800, min_reliability: 0.5}
modes:
  - id: c1
    life: {power_law: {rate: 0.00022, shape: 2.2}}
    corrective: {overhead: 250}
    tasks:
      - {id: maintain-c1, kind: restoration, age_factor: 0.62, overhead: 35}
      - {id: replace-c1, kind: discard, overhead: 200}
  - id: c2
    life: {power_law: {rate: 0.00035, shape: 2.0}}
    corrective: {overhead: 240}
    tasks:
      - {id: maintain-c2, kind: restoration, age_factor: 0.58, overhead: 32}
      - {id: replace-c2, kind: discard, overhead: 210}
  - id: c3
    life: {power_law: {rate: 0.00038, shape: 2.05}}
    corrective: {overhead: 270}
    tasks:
      - {id: maintain-c3, kind: restoration, age_factor: 0.55, overhead: 65}
      - {id: replace-c3, kind: discard, overhead: 245}
  - id: c4
    life: {power_law: {rate: 0.00034, shape: 1.9}}
    corrective: {overhead: 210}
    tasks:
      - {id: maintain-c4, kind: restoration, age_factor: 0.5, overhead: 42}
      - {id: replace-c4, kind: discard, overhead: 180}
  - id: c5
    life: {power_law: {rate: 0.00032, shape: 1.75}}
    corrective: {overhead: 220}
    tasks:
      - {id: maintain-c5, kind: restoration, age_factor: 0.48, overhead: 50}
      - {id: replace-c5, kind: discard, overhead: 205}
  - id: c6
    life: {power_law: {rate: 0.00028, shape: 2.1}}
    corrective: {overhead: 280}
    tasks:
      - {id: maintain-c6, kind: restoration, age_factor: 0.65, overhead: 38}
      - {id: replace-c6, kind: discard, overhead: 235}
  - id: c7
    life: {power_law: {rate: 0.00015, shape: 2.25}}
    corrective: {overhead: 200}
    tasks:
      - {id: maintain-c7, kind: restoration, age_factor: 0.75, overhead: 45}
      - {id: replace-c7, kind: discard, overhead: 175}
  - id: c8
    life: {power_law: {rate: 0.00012, shape: 1.8}}
    corrective: {overhead: 225}
    tasks:
      - {id: maintain-c8, kind: restoration, age_factor: 0.68, overhead: 30}
      - {id: replace-c8, kind: discard, overhead: 215}
  - id: c9
    life: {power_law: {rate: 0.00025, shape: 1.85}}
    corrective: {overhead: 215}
    tasks:
      - {id: maintain-c9, kind: restoration, age_factor: 0.52, overhead: 48}
      - {id: replace-c9, kind: discard, overhead: 210}
  - id: c10
    life: {power_law: {rate: 0.0002, shape: 2.15}}
    corrective: {overhead: 255}
    tasks:
      - {id: maintain-c10, kind: restoration, age_factor: 0.67, overhead: 55}
      - {id: replace-c10, kind: discard, overhead: 250}
