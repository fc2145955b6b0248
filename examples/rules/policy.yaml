# A university that adds a class for visiting scholars, whose fine doubles each week.
# Try it with: carrel policy test examples/rules/scenarios.yaml
extends: university
classes: [student, faculty, visitor]

rules:
  - name: visiting scholars
    when: {class: visitor}
    set:
      max_loans: 2
      loan_period: 7 days
      fine_tiers:
        - {from_day: 1, rate: 0.25}
        - {from_day: 8, rate: 0.50}
        - {from_day: 15, rate: 1.00}
      fine_cap: 20.00
