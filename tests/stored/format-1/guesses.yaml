# Every figure is assumed.
format: 1
simulation: {horizon: 2 years}
modes:
  - id: turbo
    life: {weibull: {b10: 5000, median: 8000}, worth: 3}
    corrective: {parts: 900, duration: {lognormal: {median: 4, p90: 9}}}
  - {id: seal, life: {mtbf: 500, worth: 2, data: guesses-lives.csv, mode: seal}}
  - {id: shaft, life: {weibull_3: {scale: 200, shape: 1, threshold: 100}}}
  - {id: winding, life: {weibull_mixture: {weight: 0.2, scale_1: 100, shape_1: 1, scale_2: 1000, shape_2: 1}}}
