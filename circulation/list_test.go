package circulation_test

import (
	"context"
	"slices"
	"testing"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/audit"
)

func TestALongListIsCountedOnlySoFar(t *testing.T) {
	each(t, plain, func(d *desk) {
		entries := slices.Repeat([]audit.Entry{{At: d.Now(), Action: "test"}}, 50_010)
		d.want("stored", d.store.Update(d.ctx, func(ctx context.Context, tx circulation.Tx) error { return tx.AppendAudit(ctx, entries) }), nil)
		first := must(d.Audit(d.ctx, circulation.AuditRequest{Action: "test"}))
		d.want("the first page", []any{first.Total, first.TotalAtLeast}, "[50000 true]")
		second := must(d.Audit(d.ctx, circulation.AuditRequest{Action: "test", Cursor: first.NextCursor}))
		d.want("the second", []any{second.Total, second.TotalAtLeast}, "[50010 false]")
	})
}
