policy: policy.yaml
scenarios:
  - name: tiers, closed days and an hourly loan
    members: {ann: {}}
    copies: {book: {}, film: {item_type: dvd}}
    steps:
      - {at: 2027-01-04 15:00, do: checkout, member: ann, copy: book, expect: {due: 2027-01-18}}
      - {do: checkout, member: ann, copy: film, expect: {due: 2027-01-04 18:00}}
      - {at: 2027-01-04 19:01, do: checkin, copy: film, expect: {fine: 1.00}}
      - {at: 2027-01-25, do: checkin, copy: book, expect: {fine: 1.10, owes: 2.10}}
