extends: public
currency: EUR
timezone: Europe/Dublin
calendar:
  closed_dates: [2027-01-20]
  open_dates: [2027-01-31]
  hours: {daily: ["09:00-12:00", "13:00-18:00"], sat: ["10:00-14:00"]}
branches:
  east: {calendar: {closed_weekdays: [sun, mon]}}
members: {required: [last_name], unique_email: true}
passwords: {min_length: 10}
keep_history: 24 months
defaults:
  fine_tiers: [{from_day: 1, rate: 0.10}, {from_day: 3, rate: 0.30}]
  fine_cap: 5.00
  grace: 1 day
  lost_after: 60 days
  lost_processing_fee: 1.50
  max_owed: none
rules:
  - name: DVDs by the hour
    when: {item_type: [dvd, video]}
    set: {loan_period: 4 hours, fine_tiers: none, fine_rate: 0.50, fine_interval: 1 hour, grace: 0 days}
  - name: second-years
    when: {class: adult, attributes: {year: "2"}}
    set: {max_loans: 4}
