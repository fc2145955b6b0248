package notices

import (
	"cmp"
	"context"
	"regexp"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/cmd/internal/journal"
	"github.com/carrel-ils/carrel/cmd/internal/settings"
	"github.com/carrel-ils/carrel/policy/fault"
)

// Schedule says when notices go out.
type Schedule struct {
	// DueSoonDays is how long before the due date a member is told.
	DueSoonDays int `json:"due_soon_days"`
	// OverdueDays are the days after the due date on which they are told again.
	OverdueDays []int `json:"overdue_days"`
	// Hour is when those notices are sent, from 0 to 23 in the library's zone.
	Hour int `json:"hour"`
	// GatherSeconds is how long a notice waits for another loan or hold to join it.
	GatherSeconds int `json:"gather_seconds"`
	// CallingCode is the country's, such as 44, for phone numbers that are written without one.
	CallingCode string `json:"calling_code,omitempty"`
}

const storedSchedule settings.Setting[*Schedule] = "notices.schedule"

// Schedule returns the one in use.
func (s *Service) Schedule(ctx context.Context) (Schedule, error) {
	own, err := storedSchedule.Get(ctx, s.app.DB.Queries)
	return *cmp.Or(own, &Schedule{DueSoonDays: 2, OverdueDays: []int{1, 7, 21}, Hour: 8, GatherSeconds: 3}), err
}

// PutSchedule replaces it. Days that have already passed for a loan are not made up.
func (s *Service) PutSchedule(ctx context.Context, schedule Schedule) (Schedule, error) {
	if err := schedule.tidy(); err != nil {
		return Schedule{}, err
	}
	return schedule, s.app.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
		if err := storedSchedule.Put(ctx, tx, &schedule); err != nil {
			return err
		}
		return journal.Setting(ctx, s.app, tx, "the times of notices")
	})
}

var callingCode = regexp.MustCompile(`^([1-9][0-9]{0,2})?$`)

func (s *Schedule) tidy() error {
	const mostOverdueNotices = 12
	faults := []*fault.Error{within("due_soon_days", s.DueSoonDays, 1, 30), within("hour", s.Hour, 0, 23), within("gather_seconds", s.GatherSeconds, 0, 600)}
	s.OverdueDays = slices.Compact(slices.Sorted(slices.Values(s.OverdueDays)))
	if n := len(s.OverdueDays); n == 0 || n > mostOverdueNotices {
		faults = append(faults, fault.Invalid("overdue_days", "There are %d days for overdue notices.", n).Then("Give 1 to %d of them, such as 1, 7, 21.", mostOverdueNotices))
	} else {
		faults = append(faults, cmp.Or(within("overdue_days", s.OverdueDays[0], 1, 365), within("overdue_days", s.OverdueDays[n-1], 1, 365)))
	}
	if s.CallingCode = strings.TrimPrefix(strings.TrimSpace(s.CallingCode), "+"); !callingCode.MatchString(s.CallingCode) {
		faults = append(faults, fault.Invalid("calling_code", "%q is not a country's calling code.", s.CallingCode).Then("Use its one to three digits, such as 1, 44 or 977."))
	}
	return fault.Join(faults...)
}

func within(field string, n, least, most int) *fault.Error {
	if n < least || n > most {
		return fault.Invalid(field, "%d is out of range.", n).Then("Use %d to %d.", least, most)
	}
	return nil
}
