scenarios:
  - name: grace counts open days, and is taken off before the tiers
    policy:
      calendar: {closed_weekdays: [sun]}
      defaults: {grace: 2 days, fine_tiers: [{from_day: 1, rate: 0.10}, {from_day: 3, rate: 0.50}], loan_period: 4 days}
      rules: [{name: deducted, when: {item_type: map}, set: {grace_deducted: true}}]
    members: {ann: {}}
    copies: {c1: {}, c2: {item_type: map}}
    steps:
      - {do: checkout, member: ann, copies: [c1, c2], expect: {due: 2027-01-08}}
      - {at: 2027-01-11, do: look, copy: c1, expect: {fine: 0}}
      - {at: 2027-01-12, do: look, copy: c1, expect: {fine: 0.70}}
      - {do: look, copy: c2, expect: {fine: 0.10}}

  - name: an hourly fine at the edges of its grace and interval
    policy:
      defaults: {loan_period: 90 minutes, grace: 10 minutes, fine_rate: 0.250, fine_interval: 30 minutes}
      currency: KWD
      rules: [{name: down, when: {item_type: map}, set: {fine_rounding: down}}]
    members: {ann: {}}
    copies: {c1: {}, c2: {item_type: map}}
    steps:
      - {at: 2027-01-04 10:00, do: checkout, member: ann, copies: [c1, c2], expect: {due: 2027-01-04 11:30}}
      - {at: 2027-01-04 11:40, do: look, copy: c1, expect: {fine: 0}}
      - {at: 2027-01-04 11:41, do: look, copy: c1, expect: {fine: 0.250, owes: 0.250}}
      - {at: 2027-01-04 12:30, do: look, copy: c1, expect: {fine: 0.500, owes: 1.000}}
      - {at: 2027-01-04 12:31, do: look, copy: c1, expect: {fine: 0.750, owes: 1.250}}

  - name: lateness after a renewal has its own grace and tiers
    policy: {defaults: {grace: 1 day, fine_tiers: [{from_day: 1, rate: 0.10}, {from_day: 3, rate: 1.00}], fine_cap: 2.00}}
    members: {ann: {}}
    copies: {c1: {}}
    steps:
      - {do: checkout, member: ann, copy: c1}
      - {at: 2027-01-21, do: renew, copy: c1, expect: {due: 2027-02-04, owes: 1.20}}
      - {at: 2027-02-05, do: look, copy: c1, expect: {fine: 1.20}}
      - {at: 2027-02-06, do: look, copy: c1, expect: {fine: 1.40}}
      - {at: 2027-02-07, do: checkin, copy: c1, expect: {fine: 2.00, owes: 2.00}}

  - name: an estimate is neither owed nor payable until a renewal charges it
    policy: {defaults: {fine_rate: 1.00, fines_accrue: false, max_owed: 0}}
    members: {ann: {}}
    copies: {c1: {}, c2: {}}
    steps:
      - {do: checkout, member: ann, copy: c1}
      - {at: 2027-01-21, do: pay, member: ann, amount: 1.00, expect: {refused: overpayment}}
      - {do: renew, copy: c1, expect: {fine: 3.00, owes: 3.00}}
      - {do: checkout, member: ann, copy: c2, expect: {refused: owes_too_much}}
      - {do: pay, member: ann, amount: 3.00, expect: {owes: 0}}

  - name: a running fine that cannot be paid can be waived, and a fee can be paid
    policy: {defaults: {fine_rate: 1.00, pay_accruing_fines: false}}
    members: {ann: {}}
    copies: {c1: {}}
    steps:
      - {do: checkout, member: ann, copy: c1}
      - {at: 2027-01-21, do: charge, member: ann, amount: 2.00, kind: damage, expect: {owes: 5.00}}
      - {do: pay, member: ann, amount: 5.01, expect: {refused: overpayment}}
      - {do: pay, member: ann, amount: 2.01, expect: {refused: fine_still_accruing}}
      - {do: pay, member: ann, amount: 2.00, expect: {owes: 3.00}}
      - {do: waive, member: ann, amount: 3.00, expect: {owes: 0}}
      - {at: 2027-01-22, do: checkin, copy: c1, expect: {fine: 4.00, owes: 1.00}}

  - name: a backdated return gives back a running fine that was paid
    policy: {defaults: {fine_rate: 1.00}}
    members: {ann: {}}
    copies: {c1: {}}
    steps:
      - {do: checkout, member: ann, copy: c1}
      - {at: 2027-01-23, do: pay, member: ann, amount: 5.00}
      - {do: checkin, copy: c1, returned: 2027-01-20, expect: {fine: 2.00, owes: -3.00}}
      - {do: charge, member: ann, amount: 4.00, kind: damage, expect: {owes: 1.00}}
      - {do: pay, member: ann, amount: 1.01, expect: {refused: overpayment}}

  - name: a suspension for lateness is capped, ends by itself, and is apart from one by staff
    policy: {defaults: {suspend_days_per_late_day: 2, max_suspend_days: 5}}
    members: {ann: {}, bob: {}}
    copies: {c1: {}, c2: {}}
    steps:
      - {do: checkout, member: ann, copy: c1}
      - {do: checkout, member: bob, copy: c2}
      - {at: 2027-01-22, do: checkin, copy: c1}
      - {do: checkin, copy: c2, returned: 2027-01-20}
      - {do: suspend, member: bob}
      - {at: 2027-01-27 23:59, do: hold, member: ann, copy: c1, expect: {refused: member_suspended}}
      - {at: 2027-01-28 00:00, do: checkout, member: ann, copy: c1}
      - {do: checkout, member: bob, copy: c2, expect: {refused: member_suspended}}
      - {do: reinstate, member: bob}
      - {do: checkout, member: bob, copy: c2}

  - name: a lost copy blocks until it is settled, and its fee stays when it comes back
    policy: {defaults: {fine_rate: 0.10, lost_after: 9 days, lost_processing_fee: 2.00, block_when_overdue: true, max_loans: 1}}
    members: {ann: {}}
    copies: {c1: {price: 10.00}, c2: {}}
    steps:
      - {do: checkout, member: ann, copy: c1}
      - {at: 2027-01-27 23:59, do: look, copy: c1, expect: {status: on_loan}}
      - {at: 2027-01-28 00:00, do: look, copy: c1, expect: {status: lost, owes: 13.00, loans: 0}}
      - {do: renew, copy: c1, expect: {refused: not_on_loan}}
      - {do: pay, member: ann, amount: 12.99}
      - {do: checkout, member: ann, copy: c2, expect: {refused: has_overdue}}
      - {do: waive, member: ann, amount: 0.01}
      - {do: checkout, member: ann, copy: c2}
      - {at: 2027-02-05, do: checkin, copy: c1, expect: {status: available, fine: 1.00, owes: -10.00}}

  - name: the part of a lost copy's price that was waived becomes no credit
    policy: {defaults: {lost_after: 9 days}}
    members: {ann: {}}
    copies: {c1: {price: 10.00}}
    steps:
      - {do: checkout, member: ann, copy: c1}
      - {at: 2027-02-01, do: pay, member: ann, amount: 6.00}
      - {do: waive, member: ann, amount: 3.00}
      - {do: checkin, copy: c1, expect: {owes: -6.00}}

  - name: a return dated before the loss undoes the loss
    policy: {defaults: {fine_rate: 0.10, lost_after: 9 days, lost_processing_fee: 2.00}}
    members: {ann: {}}
    copies: {c1: {price: 10.00}}
    steps:
      - {do: checkout, member: ann, copy: c1}
      - {at: 2027-02-05, do: checkin, copy: c1, returned: 2027-01-20, expect: {fine: 0.20, owes: 0.20}}

  - name: no edit of the calendar changes a past day, except by closed_dates
    policy: {calendar: {closed_weekdays: [sun]}, defaults: {fine_rate: 1.00}}
    members: {ann: {}}
    copies: {c1: {}}
    steps:
      - {do: checkout, member: ann, copy: c1}
      - {at: 2027-01-26, do: set_policy, policy: {calendar: {closed_weekdays: [wed]}, defaults: {fine_rate: 5.00}}}
      - {do: look, copy: c1, expect: {fine: 7.00}}
      - {at: 2027-02-01, do: look, copy: c1, expect: {fine: 12.00}}
      - {do: set_policy, policy: {calendar: {closed_dates: [2027-01-19]}}}
      - {at: 2027-02-02, do: set_policy, policy: {calendar: {open_dates: [2027-01-19, 2027-01-24]}}}
      - {do: checkin, copy: c1, expect: {fine: 12.00}}

  - name: a renewal takes up the new terms, and leaves the old days at their price
    policy: {defaults: {fine_rate: 0.10}}
    members: {ann: {}}
    copies: {c1: {}}
    steps:
      - {do: checkout, member: ann, copy: c1}
      - {at: 2027-01-10, do: set_policy, policy: {defaults: {fine_rate: 1.00, loan_period: 1 week, lost_after: 1 day}}}
      - {at: 2027-01-22, do: renew, copy: c1, expect: {due: 2027-01-29, fine: 0.40}}
      - {at: 2027-02-10, do: look, copy: c1, expect: {status: lost, fine: 2.40}}
