package policy

import (
	"fmt"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/text"
)

// Stretch is the part of a loan that ran under one due date. A renewal, recall
// or change of date starts another, so the days already past keep their price.
type Stretch struct {
	From  time.Time `json:"from"`
	Cause Cause     `json:"cause"`
	Due   Due       `json:"due"`
	Terms Terms     `json:"terms"`
}

// Cause says what began a stretch.
type Cause string

// The causes of a stretch.
const (
	Lent        Cause = "lent"
	Renewed     Cause = "renewed"
	AutoRenewed Cause = "auto_renewed"
	Recalled    Cause = "recalled"
	Redated     Cause = "redated"
)

// FineFacts are what a loan's overdue fine depends on.
type FineFacts struct {
	// Stretches are in order, and never empty.
	Stretches []Stretch
	// Until is when lateness stops being counted, in the library's time zone.
	Until time.Time
	// UntilLabel says what Until is, such as "back" or "today".
	UntilLabel string
	// Price is the copy's, if it has one.
	Price    *money.Amount
	Currency money.Currency
	// Closed reports whether the lending branch was closed on a day.
	Closed func(calendar.Date) bool
	Rules  []FineRule
}

// Fine is a loan's whole overdue fine.
type Fine struct {
	Amount money.Amount
	// Why is the calculation in plain words, a line for each late stretch.
	Why []string
	// SuspendDays is the suspension that a return at Until earns.
	SuspendDays int
}

// PriceFine is the one calculation of an overdue fine. It fails only if the
// terms name a FineRule that is not in f.Rules.
func PriceFine(f FineFacts) (Fine, error) {
	fine := Fine{Amount: f.Currency.Zero()}
	stretches := f.counted()
	var pricedUntil time.Time
	for i, stretch := range stretches {
		until, label := f.Until, f.UntilLabel
		if i+1 < len(stretches) {
			until, label = stretches[i+1].From.In(f.Until.Location()), "extended"
		}
		late, steps := f.lateness(stretch, pricedUntil, until, label)
		if len(steps) > 0 {
			pricedUntil = until
			price, err := f.price(stretch, late, &steps)
			if err != nil {
				return Fine{}, err
			}
			fine.Amount = f.capped(stretch.Terms, fine.Amount, price, &steps)
			fine.Why = append(fine.Why, strings.Join(steps, ", "))
		}
		fine.SuspendDays = stretch.Terms.suspension(late)
	}
	return fine, nil
}

// counted returns the stretches that began by Until. One that leaves a late
// loan's due date as it was, as a recall does, only continues the one before.
func (f FineFacts) counted() (stretches []Stretch) {
	for i, s := range f.Stretches {
		if i > 0 && s.From.After(f.Until) {
			break
		}
		if i == 0 || !s.Due.At.Equal(f.Stretches[i-1].Due.At) || !s.From.After(s.Due.At) {
			stretches = append(stretches, s)
		}
	}
	return stretches
}

// longestLateness keeps a mistyped year from overflowing a duration.
const longestLateness = 100 * 366 * calendar.Day

// lateness returns no steps when the stretch did not end late. It leaves out
// the time up to pricedUntil, which a due date moved into the past would count twice.
func (f FineFacts) lateness(s Stretch, pricedUntil, until time.Time, label string) (late time.Duration, steps working) {
	if s.Due.Hourly() {
		from, since := s.Due.At, "due"
		if pricedUntil.After(from) {
			from, since = pricedUntil, "priced to"
		}
		if late = min(until.Sub(from), longestLateness); late <= 0 {
			return 0, nil
		}
		steps.add("%s %s, %s %s: %s", since, instantText(from.In(until.Location())), label, instantText(until), durationText(late))
		return late, steps
	}
	from, since, lastDay := s.Due.Day, "due", calendar.DateOf(until)
	if priced := calendar.DateOf(pricedUntil); priced.After(from) {
		from, since = priced, "priced to"
	}
	days, closed := min(lastDay.DaysAfter(from), int(longestLateness/calendar.Day)), 0
	if days <= 0 {
		return 0, nil
	}
	steps.add("%s %s, %s %s: %s", since, dayText(from), label, dayText(lastDay), text.Count(days, "day", "days"))
	for n := 1; n <= days && !s.Terms.FineClosedDays; n++ {
		if f.Closed(from.AddDays(n)) {
			closed++
		}
	}
	if closed > 0 {
		steps.add("less %d closed", closed)
	}
	return time.Duration(days-closed) * calendar.Day, steps
}

func (f FineFacts) price(s Stretch, late time.Duration, steps *working) (money.Amount, error) {
	t, nothing := s.Terms, f.Currency.Zero()
	switch grace := t.Grace.Length(); {
	case late == 0:
		steps.add("is %s", nothing)
		return nothing, nil
	case late <= grace:
		steps.add("within the grace of %s, is %s", t.Grace, nothing)
		return nothing, nil
	case grace > 0 && t.GraceDeducted:
		late -= grace
		steps.add("less %s of grace", t.Grace)
	case grace > 0:
		steps.add("past the grace of %s", t.Grace)
	}
	days := t.intervals(late, calendar.Day)
	switch {
	case t.FineRule != "":
		return f.priceByRule(Lateness{late, days, t, f.Price}, steps)
	case len(t.FineTiers) > 0:
		return f.priceByTiers(t.FineTiers, days, steps), nil
	}
	rate, n := f.Currency.Round(t.FineRate), t.intervals(late, t.FineInterval.Length())
	if t.FineInterval.Length() == calendar.Day && !s.Due.Hourly() {
		steps.add("at %s is %s", rate, rate.Times(n))
	} else {
		steps.add("counted as %d × %s, at %s is %s", n, t.FineInterval, rate, rate.Times(n))
	}
	return rate.Times(n), nil
}

func (t Terms) intervals(late, interval time.Duration) int {
	if t.FineRounding == RoundUp {
		late += interval - 1
	}
	return int(late / interval)
}

func (f FineFacts) priceByTiers(tiers []Tier, days int, steps *working) money.Amount {
	total := f.Currency.Zero()
	var parts []string
	if free := min(days, tiers[0].FromDay-1); free > 0 || days == 0 {
		parts = append(parts, fmt.Sprintf("%d free", free))
	}
	for i, tier := range tiers {
		through := days
		if i+1 < len(tiers) {
			through = min(days, tiers[i+1].FromDay-1)
		}
		if n := through - tier.FromDay + 1; n > 0 {
			total = total.Add(tier.Rate.Times(n))
			parts = append(parts, fmt.Sprintf("%d at %s", n, f.Currency.Round(tier.Rate)))
		}
	}
	steps.add("%s is %s", strings.Join(parts, " and "), total)
	return total
}

// capped adds price to the fine so far. A cap spans the loan, but a lower one
// under later terms takes back nothing.
func (f FineFacts) capped(t Terms, soFar, price money.Amount, steps *working) money.Amount {
	total := soFar.Add(price)
	if !soFar.IsZero() {
		steps.add("making %s", total)
	}
	if t.FineCap.Set && total.Cmp(t.FineCap.Value) > 0 {
		total = money.Max(soFar, f.Currency.Round(t.FineCap.Value))
		steps.add("capped at %s", total)
	}
	if t.FineCapAtPrice && f.Price != nil && total.Cmp(*f.Price) > 0 {
		total = money.Max(soFar, f.Currency.Round(*f.Price))
		steps.add("capped by the copy's price at %s", total)
	}
	return total
}

func (t Terms) suspension(late time.Duration) int {
	const century = 36500
	days := min(century, int((late+calendar.Day-1)/calendar.Day)*t.SuspendDaysPerLateDay)
	if t.MaxSuspendDays.Set {
		return min(days, t.MaxSuspendDays.Value)
	}
	return days
}

func durationText(d time.Duration) string {
	if d < time.Minute {
		return "under a minute"
	}
	var parts []string
	for _, part := range []struct {
		n    time.Duration
		noun string
	}{{d / calendar.Day, "day"}, {d % calendar.Day / time.Hour, "hour"}, {d % time.Hour / time.Minute, "minute"}} {
		if part.n > 0 {
			parts = append(parts, text.Count(int(part.n), part.noun, part.noun+"s"))
		}
	}
	return strings.Join(parts, " ")
}
