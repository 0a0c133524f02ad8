# yaml-language-server: $schema=scenario.schema.json
# A made-up mine. Every figure here, in the worksheet and in the register is assumed.
format: 1
name: Haul trucks (assumed figures)
currency: USD
worksheets: [../worksheets/haul-truck.yaml]
fleet: {register: haul-truck-register.csv}

emergency: {wait: {uniform: {low: 1, high: 5}}, downtime_rate: 900}
scheduled: {wait: 1, downtime_rate: 350}

services:
  A:
    description: Change the engine oil and filters, and grease the truck.
    interval: [250 h, 1 month]
    duration: 2
    people: 2
    labour_rate: 95
    parts: 650
    crew: bays
  B:
    description: Besides service A, change the air and hydraulic filters and the transmission oil.
    interval: [1000 h, 4 months]
    duration: 3
    people: 2
    labour_rate: 95
    parts: 2400
    crew: bays

crews:
  bays: {size: 4, yearly_cost: 60000, shift: {days: mon-sat, from: "06:00", to: "18:00"}, call_out: true}
  tyre-bay: {size: 1, yearly_cost: 40000, shift: {days: daily, from: "06:00", to: "18:00"}}
  field: 2

spares:
  engine: {stock: 1, lead_time: 6 weeks, holding_cost: 30000, order_ahead: true}
  final-drive: {stock: 2, lead_time: 3 weeks, holding_cost: 9000, order_ahead: true}
  tyre: {stock: 14, lead_time: 2 weeks, holding_cost: 2500}

simulation: {start: "2027-01-01"}
planning: {interest: 0.08, inflation: 0.03}
