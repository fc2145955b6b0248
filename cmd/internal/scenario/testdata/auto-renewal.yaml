policy: {defaults: {auto_renew: true, max_renewals: 2, fine_rate: 0.10}}
scenarios:
  - name: a loan is renewed on its due date, and not before
    members: {ann: {}}
    copies: {c1: {}}
    steps:
      - {do: checkout, member: ann, copy: c1}
      - {at: 2027-01-17 23:59, do: look, copy: c1, expect: {due: 2027-01-18}}
      - {at: 2027-01-18 00:00, do: look, copy: c1, expect: {due: 2027-02-01}}

  - name: every renewal missed in downtime is made, and then the loan is fined and lost
    policy: {defaults: {auto_renew: true, max_renewals: 2, fine_rate: 0.10, lost_after: 9 days}}
    members: {ann: {}}
    copies: {c1: {price: 8.00}}
    steps:
      - {do: checkout, member: ann, copy: c1}
      - {at: 2027-06-01, do: look, copy: c1, expect: {due: 2027-02-15, status: lost, fine: 1.00, owes: 9.00}}

  - name: a missed renewal is judged by the membership as it was
    members: {ann: {expires: 2027-01-20}}
    copies: {c1: {}}
    steps:
      - {do: checkout, member: ann, copy: c1}
      - {at: 2027-02-05, do: look, copy: c1, expect: {due: 2027-02-01, fine: 0.40}}

  - name: a missed renewal is judged by the debt as it was
    policy:
      defaults: {auto_renew: true, max_renewals: 5, fine_rate: 0.10, max_owed: 1.00}
      rules: [{name: films, when: {item_type: dvd}, set: {auto_renew: false}}]
    members: {ann: {}}
    copies: {c1: {}, d1: {item_type: dvd, loan_period: 1 week}}
    steps:
      - {do: checkout, member: ann, copies: [c1, d1]}
      - {at: 2027-03-01, do: look, copy: c1, expect: {due: 2027-02-01}}

  - name: a waiting hold stops the renewal, and cancelling it later does not undo that
    members: {ann: {}, bob: {}}
    copies: {c1: {title: Emma}}
    steps:
      - {do: checkout, member: ann, copy: c1}
      - {do: hold, member: bob, title: Emma}
      - {at: 2027-01-20, do: cancel_hold, member: bob, title: Emma}
      - {at: 2027-01-22, do: look, copy: c1, expect: {due: 2027-01-18, fine: 0.40}}

  - name: a hold that waited on the due date stops the renewal, though another copy has come free since
    members: {ann: {}, bob: {}, cy: {}}
    copies: {c1: {title: Emma}, c2: {title: Emma}}
    steps:
      - {do: checkout, member: ann, copy: c1}
      - {at: 2027-01-15, do: hold, member: bob, title: Emma}
      - {do: checkin, copy: c2, expect: {held_for: bob, pickup_by: 2027-01-22}}
      - {do: hold, member: cy, title: Emma}
      - {at: 2027-01-25, do: look, copy: c1, expect: {due: 2027-01-18, fine: 0.70}}
      - {do: look, copy: c2, expect: {held_for: cy, pickup_by: 2027-02-01}}

  - name: a hold does not stop the renewal if another copy came free before the due date
    members: {ann: {}, bob: {}, cy: {}}
    copies: {c1: {title: Emma}, c2: {title: Emma}}
    steps:
      - {do: checkout, member: ann, copy: c1}
      - {do: hold, member: bob, title: Emma}
      - {do: checkin, copy: c2, expect: {held_for: bob, pickup_by: 2027-01-11}}
      - {do: hold, member: cy, title: Emma}
      - {at: 2027-01-25, do: look, copy: c1, expect: {due: 2027-02-01, fine: 0}}
      - {do: look, copy: c2, expect: {held_for: cy, pickup_by: 2027-02-01}}

  - name: a hold that waited on the due date stops the renewal, though its member has lapsed since
    members: {ann: {}, bob: {expires: 2027-01-20}}
    copies: {c1: {title: Emma}}
    steps:
      - {do: checkout, member: ann, copy: c1}
      - {do: hold, member: bob, title: Emma}
      - {at: 2027-01-25, do: look, copy: c1, expect: {due: 2027-01-18, fine: 0.70}}

  - name: a refusal that is lifted on the due date lets the renewal through
    members: {ann: {}}
    copies: {c1: {}}
    steps:
      - {do: checkout, member: ann, copy: c1}
      - {do: suspend, member: ann}
      - {at: 2027-01-18 15:00, do: reinstate, member: ann}
      - {at: 2027-01-19, do: look, copy: c1, expect: {due: 2027-02-01, fine: 0}}

  - name: an hourly loan that is renewed at closing time runs to the next opening
    policy:
      calendar: {hours: {daily: ["09:00-18:00"]}}
      defaults: {auto_renew: true, max_renewals: none, loan_period: 2 hours, fine_rate: 1.00, fine_interval: 1 hour}
    members: {ann: {}}
    copies: {c1: {}}
    steps:
      - {at: 2027-01-04 11:00, do: checkout, member: ann, copy: c1}
      - {at: 2027-01-04 20:00, do: look, copy: c1, expect: {due: 2027-01-05 09:00, fine: 0}}
