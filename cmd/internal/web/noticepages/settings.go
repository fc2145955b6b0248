package noticepages

import (
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/cmd/internal/notices"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/fault"
)

func (p pages) showSettings(v *web.Visit) error {
	schedule, err := p.notices.Schedule(v.Context())
	if err != nil {
		return err
	}
	all, err := p.notices.Templates(v.Context())
	if err != nil {
		return err
	}
	days := make([]string, len(schedule.OverdueDays))
	for i, n := range schedule.OverdueDays {
		days[i] = strconv.Itoa(n)
	}
	v.Fill("due_soon_days", strconv.Itoa(schedule.DueSoonDays))
	v.Fill("overdue_days", strings.Join(days, ", "))
	v.Fill("hour", strconv.Itoa(schedule.Hour))
	v.Fill("gather_seconds", strconv.Itoa(schedule.GatherSeconds))
	v.Fill("calling_code", schedule.CallingCode)
	v.Fill("to", v.Member.Email)
	return v.Render(templates, "settings", struct {
		HasEmail, HasSMS, LinksWork bool
		Templates                   []notices.StoredTemplate
	}{p.notices.Has(notices.Email), p.notices.Has(notices.SMS), p.notices.LinksWork(), all})
}

func (p pages) saveSchedule(v *web.Visit) error {
	schedule := notices.Schedule{DueSoonDays: v.Int("due_soon_days"), Hour: v.Int("hour"), GatherSeconds: v.Int("gather_seconds"), CallingCode: v.Field("calling_code")}
	for typed := range strings.FieldsSeq(strings.ReplaceAll(v.Field("overdue_days"), ",", " ")) {
		days, err := strconv.Atoi(typed)
		if schedule.OverdueDays = append(schedule.OverdueDays, days); err != nil {
			v.Mistake(fault.Invalid("overdue_days", "%.40q is not a number of days.", typed).Then("Write them as 1, 7, 21."))
		}
	}
	if err := v.Mistakes(); err != nil {
		return err
	}
	if _, err := p.notices.PutSchedule(v.Context(), schedule); err != nil {
		return err
	}
	return v.Done(settingsPath, "The times are saved.")
}

func (p pages) test(v *web.Visit) error {
	request := notices.TestRequest{To: v.Field("to")}
	_, err := v.Once(func() error {
		_, err := p.notices.Test(v.Context(), request)
		return err
	})
	if err != nil {
		return err
	}
	return v.Done(settingsPath, "The test to %s was accepted. Check that it arrives.", request.To)
}
