# A starting point: copy this file, name your own policy, and run carrel policy test on it.
policy: public
scenarios:
  - name: an uncollected copy passes to the next in line
    members: {ann: {}, bob: {}, cy: {}}
    copies: {c1: {title: Emma}}
    steps:
      - {at: 2027-02-01, do: checkout, member: ann, copy: c1}
      - {do: hold, member: bob, title: Emma, expect: {position: 1}}
      - {do: hold, member: cy, title: Emma, expect: {position: 2}}
      - {do: renew, copy: c1, expect: {refused: hold_waiting}}
      - {at: 2027-02-10, do: checkin, copy: c1, expect: {held_for: bob, pickup_by: 2027-02-17}}
      - {at: 2027-02-18, do: look, copy: c1, expect: {held_for: cy}}

  - name: a copy travels to the branch where it is wanted, and home again
    members: {ann: {}}
    copies: {c1: {title: Emma}}
    steps:
      - {at: 2027-02-01, do: hold, member: ann, title: Emma, branch: east}
      - {do: checkin, copy: c1, branch: main, expect: {status: in_transit}}
      - {at: 2027-02-03, do: checkin, copy: c1, branch: east, expect: {status: held, pickup_by: 2027-02-10}}
      - {do: checkout, member: ann, copy: c1, branch: east}
      - {at: 2027-02-08, do: checkin, copy: c1, branch: east, expect: {status: in_transit}}
      - {do: checkin, copy: c1, branch: main, expect: {status: available}}
