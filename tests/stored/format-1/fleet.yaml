format: 1
fleet: {register: fleet-assets.csv}
scheduled: {wait: 2, downtime_rate: 100}
services:
  A: {interval: [250 h, 1 month], duration: 1, people: 2, labour_rate: 50, crew: bays}
crews:
  bays: {size: 1, yearly_cost: 1000, shift: {days: mon-fri, from: 7:00, to: 15:00}, call_out: true}
spares:
  tyre: {stock: 1, lead_time: 1 week, order_ahead: true}
simulation: {start: 2027-01-04}
planning: {interest: 0.05, inflation: 0.02}
modes:
- id: tyres
  quantity: 4
  life: {weibull: {scale: 6000, shape: 3}}
  corrective: {duration: 2, parts: 900, spare: tyre, downtime_rate: 400}
  tasks:
  - {id: change-tyre, kind: discard, interval: 4000, parts: 500, spare: tyre}
  - {id: look, kind: on_condition, service: A, pf_interval: 600, stops: false}
- id: hose
  age_unit: month
  life: {weibull: {scale: 60, shape: 4}}
  corrective: {parts: 300}
  tasks:
  - {id: change-hose, kind: discard, interval: 36, mandatory: true, parts: 100}
