policy: policy.yaml
scenarios:
  - name: a visitor has two books, for a week
    members: {vi: {class: visitor}}
    copies: {c1: {}, c2: {}, c3: {}}
    steps:
      - {at: 2027-01-04, do: checkout, member: vi, copies: [c1, c2], expect: {due: 2027-01-11}}
      - {do: checkout, member: vi, copy: c3, expect: {refused: loan_limit, loans: 2}}

  - name: a visitor's fine doubles each week, up to its cap
    members: {vi: {class: visitor}}
    copies: {c1: {}}
    steps:
      - {at: 2027-01-04, do: checkout, member: vi, copy: c1}
      - {at: 2027-01-18, do: look, copy: c1, expect: {fine: 1.75}}
      - {at: 2027-01-27, do: look, copy: c1, expect: {fine: 7.25}}
      - {at: 2027-03-01, do: checkin, copy: c1, expect: {fine: 20.00}}

  - name: students are as they were
    members: {ann: {class: student}}
    copies: {c1: {}}
    steps:
      - {at: 2027-01-04, do: checkout, member: ann, copy: c1, expect: {due: 2027-01-18}}
      - {at: 2027-01-20, do: checkin, copy: c1, expect: {fine: 1.00}}
