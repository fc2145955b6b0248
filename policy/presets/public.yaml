# A public library: generous limits, holds on anything, and a block for debt.
currency: USD

calendar:
  closed_weekdays: [sun]
  closed_yearly: ["01-01", "12-25"]

classes: [adult, child]         # the first is the default

defaults:
  membership_period: 12 months
  max_loans: 20
  loan_period: 14 days
  max_renewals: 2
  self_checkout: true
  fine_rate: 0.25               # for each open day late
  max_owed: 10.00               # owing more blocks checkout and renewal
  stop_at_first_failure: true   # the desk sees one reason at a time
  hold_when: always
  max_holds: 10
  pickup_window: 7 days
