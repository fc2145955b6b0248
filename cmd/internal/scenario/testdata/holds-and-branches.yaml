policy: {defaults: {fine_rate: 0.10}}
scenarios:
  - name: a copy on the pull list can be borrowed in hand, but not by title
    members: {ann: {}, bob: {}}
    copies: {c1: {title: Emma}}
    steps:
      - {do: hold, member: ann, title: Emma, expect: {position: 1, status: available}}
      - {do: checkout, member: bob, title: Emma, expect: {refused: no_copy_available}}
      - {do: checkout, member: bob, copy: c1}
      - {do: renew, copy: c1, expect: {refused: hold_waiting}}
      - {do: checkin, copy: c1, expect: {held_for: ann, pickup_by: 2027-01-11}}
      - {at: 2027-01-06, do: checkin, copy: c1, expect: {held_for: ann, pickup_by: 2027-01-11}}

  - name: a hold that another copy can fill does not stop a renewal
    members: {ann: {}, bob: {}, cy: {}}
    copies: {c1: {title: Emma}, c2: {title: Emma}}
    steps:
      - {do: checkout, member: ann, copy: c1}
      - {do: hold, member: bob, title: Emma}
      - {do: hold, member: cy, copy: c2}
      - {do: renew, copy: c1, expect: {due: 2027-02-01}}

  - name: a title hold is placed by the member's rules, and collected by the copy's
    policy:
      defaults: {max_holds: 1}
      rules: [{name: films, when: {item_type: dvd}, set: {hold_when: never, pickup_window: 3 hours}}]
    members: {ann: {}, bob: {}}
    copies: {d1: {title: Emma, item_type: dvd}, c1: {}}
    steps:
      - {do: hold, member: bob, copy: d1, expect: {refused: hold_not_allowed}}
      - {do: hold, member: ann, title: Emma}
      - {do: checkin, copy: d1, expect: {pickup_by: 2027-01-04 15:00}}
      - {do: hold, member: ann, title: Emma, expect: {refused: hold_exists}}
      - {do: hold, member: ann, title: c1, expect: {refused: hold_limit}}
      - {at: 2027-01-04 15:01, do: hold, member: ann, title: c1}
      - {do: look, copy: d1, expect: {status: available}}

  - name: a copy passes on when its hold is cancelled, or filled by another copy
    policy: {defaults: {shelf_hold: reserve}}
    members: {ann: {}, bob: {}, cy: {}, dee: {}}
    copies: {c1: {title: Emma}, c2: {title: Emma}}
    steps:
      - {do: hold, member: ann, copy: c1, expect: {held_for: ann}}
      - {do: hold, member: bob, copy: c1, expect: {position: 1}}
      - {do: hold, member: cy, copy: c1, expect: {position: 2}}
      - {do: checkout, member: ann, copy: c2}
      - {do: checkout, member: dee, copy: c1, expect: {refused: copy_held_for_other, held_for: bob}}
      - {at: 2027-01-06, do: cancel_hold, member: bob, copy: c1, expect: {held_for: cy, pickup_by: 2027-01-13}}

  - name: a hold keeps its place when its copy goes missing
    policy: {defaults: {shelf_hold: reserve}}
    members: {ann: {}, bob: {}}
    copies: {c1: {title: Emma}}
    steps:
      - {do: hold, member: ann, title: Emma}
      - {do: hold, member: bob, title: Emma}
      - {do: mark, copy: c1, status: missing}
      - {do: look, member: ann, copy: c1, expect: {position: 1, status: missing}}
      - {at: 2027-01-20, do: mark, copy: c1, status: available, expect: {held_for: ann, pickup_by: 2027-01-27}}

  - name: a lost copy that comes back goes to a waiting hold
    policy: {defaults: {lost_after: 1 day, lost_charge_price: false}}
    members: {ann: {}, bob: {}}
    copies: {c1: {price: 9.00}}
    steps:
      - {do: checkout, member: ann, copy: c1}
      - {do: hold, member: bob, title: c1}
      - {at: 2027-02-01, do: look, copy: c1, expect: {status: lost, owes: 0}}
      - {do: checkin, copy: c1, expect: {held_for: bob}}

  - name: a loan follows the rules and the calendar of the branch that lent it
    policy:
      calendar: {closed_weekdays: [sun], closed_dates: [2027-01-14]}
      branches: {east: {calendar: {closed_weekdays: [mon]}}}
      defaults: {fine_rate: 1.00}
      rules: [{name: east, when: {branch: east}, set: {loan_period: 1 week}}]
    members: {ann: {}}
    copies: {c1: {branch: west}}
    steps:
      - {do: checkout, member: ann, copy: c1, branch: east, expect: {due: 2027-01-12}}
      - {at: 2027-01-17, do: checkin, copy: c1, branch: north, expect: {fine: 4.00, status: in_transit}}
      - {do: checkin, copy: c1, branch: west, expect: {status: available}}

  - name: a pickup window starts when the copy arrives
    members: {ann: {}, bob: {}}
    copies: {c1: {branch: west}}
    steps:
      - {do: hold, member: ann, title: c1, branch: east}
      - {do: checkin, copy: c1, branch: west, expect: {status: in_transit}}
      - {do: checkout, member: bob, copy: c1, expect: {refused: copy_held_for_other}}
      - {at: 2027-01-20, do: checkin, copy: c1, branch: east, expect: {status: held, pickup_by: 2027-01-27}}
      - {at: 2027-01-28, do: look, copy: c1, expect: {status: in_transit, held_for: none}}
