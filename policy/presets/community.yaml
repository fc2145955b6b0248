# A small community library: three books at a time, no renewals and no holds.
currency: USD

classes: [borrower]

members:
  # The national id keeps one person from holding two cards.
  required: [first_name, last_name, address, national_id]

defaults:
  max_loans: 3
  loan_period: 14 days
  max_renewals: 0
  fine_rate: 0.25               # for each day late
  pay_accruing_fines: false     # a fine is paid once the book is back
  hold_when: never
