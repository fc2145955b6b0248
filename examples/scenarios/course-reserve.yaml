# A policy can be written in place. This one lends course books by the hour.
policy:
  extends: university
  timezone: Europe/Dublin
  calendar:
    hours: {daily: ["09:00-21:00"]}
  rules:
    - name: course reserve
      when: {item_type: reserve}
      set: {loan_period: 3 hours, max_renewals: 0, fine_rate: 1.00, fine_interval: 1 hour, grace: 10 minutes}
scenarios:
  - name: three hours, or until closing
    members: {ann: {}}
    copies: {r1: {item_type: reserve}, r2: {item_type: reserve}}
    steps:
      - {at: 2027-02-01 17:00, do: checkout, member: ann, copy: r1, expect: {due: 2027-02-01 20:00}}
      - {at: 2027-02-01 19:30, do: checkout, member: ann, copy: r2, expect: {due: 2027-02-01 21:00}}

  - name: ten minutes of grace, and then each started hour
    members: {ann: {}}
    copies: {r1: {item_type: reserve}}
    steps:
      - {at: 2027-02-01 10:00, do: checkout, member: ann, copy: r1}
      - {at: 2027-02-01 13:10, do: look, copy: r1, expect: {fine: 0}}
      - {at: 2027-02-01 14:01, do: checkin, copy: r1, expect: {fine: 2.00}}
      - {do: pay, member: ann, amount: 2.00, expect: {owes: 0}}
