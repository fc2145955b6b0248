package notices

import (
	"context"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/api"
	"github.com/carrel-ils/carrel/policy/role"
)

// Routes returns the API's routes for notices.
func (s *Service) Routes() []api.Route {
	const g = "Notices"
	templates := func(ctx context.Context) (circulation.List[StoredTemplate], error) {
		return api.Whole(s.Templates(ctx))
	}
	return []api.Route{
		api.Op(g, "Messages", "GET /members/{card}/messages", role.Member, "The messages in a member's account", s.Messages),
		api.Op(g, "MarkMessagesRead", "POST /members/{card}/messages/read", role.Member, "Mark them as read", s.MarkRead).OwnKeys(),
		api.Op(g, "NoticeChannels", "GET /members/{card}/channels", role.Member, "How a member wants notices", s.Choices),
		api.Op(g, "ChooseNoticeChannels", "PATCH /members/{card}/channels", role.Member, "Change how a member wants notices", s.Choose).OwnKeys(),
		api.Op(g, "Notices", "GET /notices", role.Clerk, "List notices: waiting, failed or sent", s.List),
		api.Op(g, "RetryNotices", "POST /notices/retry", role.Clerk, "Queue failed notices again", s.Retry).OwnKeys(),
		api.Op(g, "DismissNotices", "POST /notices/dismiss", role.Clerk, "Take failed notices out of the alerts", s.Dismiss).OwnKeys(),
		api.Op(g, "Remind", "POST /reminders", role.Librarian, "Remind members now of loans overdue or due within seven days", s.Remind).OwnKeys(),
		api.Op(g, "TestNotice", "POST /notices/test", role.Admin, "Send a test e-mail or SMS", s.Test).OwnKeys(),
		api.Op(g, "NoticeSchedule", "GET /notices/schedule", role.Admin, "When notices go out", api.Bare(s.Schedule)),
		api.Op(g, "PutNoticeSchedule", "PUT /notices/schedule", role.Admin, "Change when notices go out", s.PutSchedule).OwnKeys(),
		api.Op(g, "NoticeTemplates", "GET /notices/templates", role.Admin, "The wording of every kind of notice", api.Bare(templates)),
		api.Op(g, "NoticeTemplate", "GET /notices/templates/{kind}", role.Admin, "The wording of one kind", s.Template),
		api.Op(g, "PutNoticeTemplate", "PUT /notices/templates/{kind}", role.Admin, "Replace a kind's wording and channels", s.PutTemplate).OwnKeys(),
		api.Op(g, "ResetNoticeTemplate", "DELETE /notices/templates/{kind}", role.Admin, "Go back to the standard wording and channels", s.ResetTemplate).OwnKeys(),
		api.Op(g, "PreviewNotice", "POST /notices/templates/{kind}/preview", role.Admin, "Fill a template with samples, changing nothing", s.Preview),
	}
}
