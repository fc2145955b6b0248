package terminals

import (
	"context"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/api"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/policy/role"
)

// NameRequest names a terminal.
type NameRequest struct {
	Name string `json:"name"`
}

// ChangeRequest gives all of a terminal's settings as they should now be.
type ChangeRequest struct {
	Name string `json:"name"`
	Settings
}

// Routes are the API's. The caller chooses a new terminal's password, because
// an answer that held one would have to be stored for a repeated request.
func Routes(a *app.App) []api.Route {
	const g = "Devices"
	list := func(ctx context.Context) (circulation.List[Terminal], error) { return api.Whole(List(ctx, a)) }
	create := func(ctx context.Context, r CreateRequest) (Terminal, error) { return Create(ctx, a, r) }
	change := func(ctx context.Context, r ChangeRequest) (Terminal, error) {
		return Change(ctx, a, r.Name, r.Settings)
	}
	revoke := func(ctx context.Context, r NameRequest) (Terminal, error) { return Revoke(ctx, a, r.Name) }
	return []api.Route{
		api.Op(g, "Terminals", "GET /terminals", role.Admin, "The logins of SIP2 machines", api.Bare(list)),
		api.Op(g, "CreateTerminal", "POST /terminals", role.Admin, "Make a SIP2 login", create).Creates().OwnKeys(),
		api.Op(g, "ChangeTerminal", "PUT /terminals/{name}", role.Admin, "Replace a terminal's settings", change).OwnKeys(),
		api.Op(g, "RevokeTerminal", "DELETE /terminals/{name}", role.Admin, "End a SIP2 login", revoke).OwnKeys(),
	}
}
