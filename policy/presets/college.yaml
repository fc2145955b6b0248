# A college book bank: books go out for a semester, and can be reserved for a day.
currency: NPR

classes: [student]

members:
  unique_email: true

defaults:
  membership_period: 6 months
  loan_period: 6 months
  max_renewals: 0
  fine_rate: 2.00               # for each day late
  fines_accrue: false           # an estimate until the book is back
  hold_when: available          # only a copy on the shelf can be reserved
  shelf_hold: reserve           # and it is set aside at once
  pickup_window: 24 hours
