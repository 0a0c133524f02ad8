format: 1
name: A life given as an MTBF. Every figure is assumed.
modes:
  - {id: contactor, life: {mtbf: 8000}, corrective: {parts: 400}}
