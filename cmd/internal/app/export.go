package app

import (
	"context"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
)

// MemberData is all that is held about a member: the SDK's part, and the daemon's.
type MemberData struct {
	circulation.MemberExport
	// Daemon holds the member's login, sessions, messages, slips and the like, without their secrets.
	Daemon []daemondb.Held `json:"daemon"`
}

// ExportMember is Library.ExportMember, for the same people, with the daemon's own records added.
func (a *App) ExportMember(ctx context.Context, request circulation.MemberRequest) (all MemberData, err error) {
	if all.MemberExport, err = a.Library.ExportMember(ctx, request); err == nil {
		all.Daemon, err = a.DB.HeldAbout(ctx, all.Member.ID)
	}
	return all, err
}
