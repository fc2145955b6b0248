package webhooks

import (
	"context"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/api"
	"github.com/carrel-ils/carrel/policy/role"
)

// Routes returns the API's routes for webhooks.
func (s *Service) Routes() []api.Route {
	const g = "Webhooks"
	list := func(ctx context.Context) (circulation.List[Webhook], error) { return api.Whole(s.List(ctx)) }
	return []api.Route{
		api.Op(g, "Webhooks", "GET /webhooks", role.Admin, "List the webhooks", api.Bare(list)),
		api.Op(g, "AddWebhook", "POST /webhooks", role.Admin, "Add a webhook, and get its secret", s.Add).Creates().OwnKeys(),
		api.Op(g, "Webhook", "GET /webhooks/{webhook_id}", role.Admin, "A webhook with its backlog and any failure", s.Get),
		api.Op(g, "UpdateWebhook", "PATCH /webhooks/{webhook_id}", role.Admin, "Change, pause or resume a webhook, and try it again now", s.Update).OwnKeys(),
		api.Op(g, "RemoveWebhook", "DELETE /webhooks/{webhook_id}", role.Admin, "Remove a webhook", s.Remove).OwnKeys(),
		api.Op(g, "TestWebhook", "POST /webhooks/{webhook_id}/test", role.Admin, "Post a test event now", s.Test).OwnKeys(),
		api.Op(g, "SkipWebhookEvent", "POST /webhooks/{webhook_id}/skip", role.Admin, "Give up on the event that is failing", s.Skip).OwnKeys(),
		api.Op(g, "RotateWebhookSecret", "POST /webhooks/{webhook_id}/rotate", role.Admin, "Get a new secret; the old one also signs for a day", s.Rotate).OwnKeys(),
	}
}
