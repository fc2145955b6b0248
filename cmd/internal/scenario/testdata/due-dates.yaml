# 4 January 2027, where a scenario starts unless it says otherwise, is a Monday.
scenarios:
  - name: a cap on a closed day moves back, unless closed days are kept
    policy:
      calendar: {closed_weekdays: [sat, sun]}
      defaults: {due_by: [2027-01-04, 2027-01-10]}
      rules: [{name: keep, when: {item_type: map}, set: {closed_due: keep}}]
    members: {ann: {}}
    copies: {c1: {}, c2: {item_type: map}, c3: {}}
    steps:
      - {do: checkout, member: ann, copy: c1, expect: {due: 2027-01-08}}
      - {do: checkout, member: ann, copy: c2, expect: {due: 2027-01-10}}
      - {at: 2027-01-09, do: checkout, member: ann, copy: c3, expect: {due: 2027-01-09}}

  - name: a membership caps a loan, and is valid through its last day
    policy: {defaults: {cap_at_membership_end: true, due_by: [2027-01-15]}}
    members: {ann: {expires: 2027-01-12}, bob: {expires: 2026-06-30}}
    copies: {c1: {}, c2: {}, c3: {}}
    steps:
      - {do: checkout, member: ann, copy: c1, expect: {due: 2027-01-12}}
      - {do: checkout, member: bob, copy: c2, expect: {refused: membership_expired}}
      - {at: 2027-01-12 23:59, do: renew, copy: c1, expect: {refused: renewal_not_later}}
      - {do: checkout, member: ann, copy: c2, expect: {due: 2027-01-12}}
      - {at: 2027-01-13 00:00, do: checkout, member: ann, copy: c3, expect: {refused: membership_expired}}

  - name: an open date beats every closure, and the previous open day is never before today
    policy:
      calendar: {closed_weekdays: [sat, sun], closed_yearly: ["01-17"], open_dates: [2027-01-17]}
      defaults: {closed_due: previous_open_day, loan_period: 1 day}
    members: {ann: {}}
    copies: {c1: {}, c2: {loan_period: 8 days}}
    steps:
      - {at: 2027-01-09, do: checkout, member: ann, copy: c1, expect: {due: 2027-01-09}}
      - {do: checkout, member: ann, copy: c2, expect: {due: 2027-01-17}}

  - name: a month from the end of January in a leap year, by the local date
    policy: {timezone: Pacific/Auckland, defaults: {loan_period: 1 month}}
    members: {ann: {}}
    copies: {c1: {}}
    steps:
      - {at: 2028-01-31 00:30, do: checkout, member: ann, copy: c1, expect: {due: 2028-02-29}}
      - {do: renew, copy: c1, expect: {due: 2028-03-29}}

  - name: where a renewal counts from
    policy:
      defaults: {renewal_period: 3 days, max_renewals: none}
      rules:
        - {name: due, when: {item_type: a}, set: {renew_from: due_date}}
        - {name: today, when: {item_type: b}, set: {renew_from: today}}
    members: {ann: {}}
    copies: {a: {item_type: a}, b: {item_type: b}, c: {}}
    steps:
      - {do: checkout, member: ann, copies: [a, b, c]}
      - {at: 2027-01-15, do: renew, copy: b, expect: {refused: renewal_not_later}}
      - {at: 2027-01-16, do: renew, copy: b, expect: {due: 2027-01-19}}
      - {at: 2027-01-25, do: renew, copy: a, expect: {due: 2027-01-25}}
      - {do: renew, copy: c, expect: {due: 2027-01-28}}

  - name: an hourly loan made at or after closing runs to the next opening
    policy:
      calendar: {closed_weekdays: [sun], hours: {daily: ["09:00-18:00"], sat: ["10:00-14:00"]}}
      defaults: {loan_period: 2 hours}
    members: {ann: {}}
    copies: {c1: {}, c2: {}, c3: {}}
    steps:
      - {at: 2027-01-08 17:00, do: checkout, member: ann, copy: c1, expect: {due: 2027-01-08 18:00}}
      - {at: 2027-01-08 17:30, do: renew, copy: c1, expect: {refused: renewal_not_later}}
      - {at: 2027-01-08 18:00, do: checkout, member: ann, copy: c2, expect: {due: 2027-01-09 10:00}}
      - {at: 2027-01-09 15:00, do: checkout, member: ann, copy: c3, expect: {due: 2027-01-11 09:00}}

  - name: hours are elapsed time when the clocks go back
    policy: {timezone: Europe/Berlin, defaults: {loan_period: 24 hours, fine_rate: 1.00, fine_interval: 1 hour}}
    members: {ann: {}}
    copies: {c1: {}, c2: {loan_period: 12 hours}}
    steps:
      - {at: 2027-10-30 12:00, do: checkout, member: ann, copy: c1, expect: {due: 2027-10-31 11:00}}
      - {do: checkout, member: ann, copy: c2, expect: {due: 2027-10-31 00:00}}
      - {at: 2027-10-31 04:00, do: checkin, copy: c2, expect: {fine: 5.00}}

  - name: a recall ends on an open day, never adds time, and stops renewal
    policy: {calendar: {closed_weekdays: [sun]}, defaults: {loan_period: 8 weeks, fine_rate: 0.10, auto_renew: true}}
    members: {ann: {}}
    copies: {c1: {}, c2: {loan_period: 3 weeks}}
    steps:
      - {do: checkout, member: ann, copies: [c1, c2]}
      - {at: 2027-01-24, do: recall, copy: c1, expect: {due: 2027-02-01}}
      - {do: recall, copy: c2, expect: {due: 2027-01-25}}
      - {do: renew, copy: c2, expect: {refused: recalled}}
      - {at: 2027-02-03, do: checkin, copy: c1, expect: {due: 2027-02-01, fine: 0.20}}
      - {do: recall, copy: c1, expect: {refused: not_on_loan}}

  - name: each setting is resolved on its own, and a member's own limit comes last
    policy:
      classes: [student, faculty]
      defaults: {max_loans: 1}
      rules:
        - {name: faculty, when: {class: faculty}, set: {loan_period: 2 months, max_loans: 0}}
        - {name: films, when: {item_type: [dvd, video]}, set: {loan_period: 3 days, max_loans_of_type: 1}}
        - {name: distance, when: {attributes: {mode: distance}, location: annex}, set: {loan_period: 4 weeks}}
    members: {ann: {class: faculty, max_loans: 3}, bob: {class: faculty}, cy: {attributes: {mode: distance}}}
    copies: {b1: {}, b2: {location: annex}, d1: {item_type: dvd}, d2: {item_type: dvd}, v1: {item_type: video}}
    steps:
      - {do: checkout, member: bob, copy: b1, expect: {refused: loan_limit}}
      - {do: checkout, member: ann, copies: [d1, d2], expect: {refused: loan_limit, loans: 0}}
      - {do: checkout, member: ann, copies: [d1, v1], expect: {due: 2027-01-07}}
      - {do: checkout, member: ann, copy: b1, expect: {due: 2027-03-04, loans: 3}}
      - {do: checkout, member: cy, copy: b2, expect: {due: 2027-02-01}}
