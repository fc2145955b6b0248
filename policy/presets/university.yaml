# A university library: capped fines, and an overdue book blocks new loans.
currency: USD

classes: [student, faculty]     # the first is the default

passwords: {min_length: 6, min_letters: 2, min_digits: 2}

defaults:
  max_loans: 5
  loan_period: 14 days
  max_renewals: 1
  fine_rate: 0.50               # for each day late
  fine_cap: 10.00               # for the whole loan
  block_when_overdue: true
  lost_after: 60 days           # then the copy's price is charged
  hold_when: unavailable        # only when no copy is on the shelf
  pickup_window: 7 days
