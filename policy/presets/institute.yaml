# A technical institute: limits and loan periods grow with seniority.
currency: INR

classes: [undergraduate, postgraduate, research_scholar, faculty]   # the first is the default

defaults:
  max_loans: 2
  loan_period: 1 month
  max_renewals: 0
  self_checkout: true
  fine_rate: 1.00               # for each day late
  hold_when: unavailable        # only when no copy is on the shelf
  max_holds: 1
  pickup_window: 7 days

rules:
  - name: postgraduates
    when: {class: postgraduate}
    set: {max_loans: 4}
  - name: research scholars
    when: {class: research_scholar}
    set: {max_loans: 6, loan_period: 3 months}
  - name: faculty
    when: {class: faculty}
    set: {max_loans: 10, loan_period: 6 months}
