package api

import (
	"context"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/tokens"
	"github.com/carrel-ils/carrel/policy/role"
)

// TokenRequest names a token.
type TokenRequest struct {
	TokenID int64 `json:"token_id"`
}

// Tokens are made only by the command, because the answer to a repeated request would have to store the secret.
func daemonRoutes(a *app.App) []Route {
	const g = "Daemon"
	alerts := func(ctx context.Context) (circulation.List[app.Alert], error) { return Whole(a.Alerts(ctx)) }
	list := func(ctx context.Context) (circulation.List[tokens.Token], error) { return Whole(tokens.List(ctx, a)) }
	revoke := func(ctx context.Context, r TokenRequest) (TokenRequest, error) {
		return r, tokens.Revoke(ctx, a, r.TokenID)
	}
	return []Route{
		Op(g, "Alerts", "GET /alerts", role.Clerk, "What staff should see to", Bare(alerts)),
		Op(g, "Tokens", "GET /tokens", role.Admin, "The API tokens in use", Bare(list)),
		Op(g, "RevokeToken", "DELETE /tokens/{token_id}", role.Admin, "Revoke a token", revoke).OwnKeys(),
	}
}
