package sqlstore

import (
	"context"

	"github.com/uptrace/bun"

	"github.com/carrel-ils/carrel/circulation"
)

type policyRow struct {
	bun.BaseModel `bun:"table:carrel_policies"`

	Number                        int
	Digest, AppliedBy, Note, Text string
	AppliedAt                     int64
	AppliedByID                   int64 `bun:",nullzero"`
}

func (r policyRow) record() (circulation.PolicyVersion, error) {
	return circulation.PolicyVersion{
		PolicyStamp: circulation.PolicyStamp{Number: r.Number, Digest: r.Digest},
		AppliedAt:   instant(r.AppliedAt), AppliedBy: r.AppliedBy, AppliedByID: r.AppliedByID, Note: r.Note, Text: r.Text,
	}, nil
}

func (t *tx) PolicyStamp(ctx context.Context) (stamp circulation.PolicyStamp, err error) {
	stamps, err := queryInto[circulation.PolicyStamp](ctx, t, t.desk.policyStamp)
	if len(stamps) > 0 {
		stamp = stamps[0]
	}
	return stamp, err
}

// LockPolicy takes table locks, which leave plain reading alone and write nothing.
func (t *tx) LockPolicy(ctx context.Context, exclusive bool) (circulation.PolicyStamp, error) {
	mode := "ROW SHARE"
	if exclusive {
		mode = "EXCLUSIVE"
	}
	if t.postgres {
		if err := t.exec(ctx, "LOCK TABLE carrel_policies IN "+mode+" MODE"); err != nil {
			return circulation.PolicyStamp{}, err
		}
	}
	return t.PolicyStamp(ctx)
}

func (t *tx) AppendPolicy(ctx context.Context, v circulation.PolicyVersion) error {
	return insertRows(ctx, t, []policyRow{{
		Number: v.Number, Digest: v.Digest, AppliedBy: v.AppliedBy, Note: v.Note, Text: v.Text, AppliedAt: unix(v.AppliedAt), AppliedByID: v.AppliedByID,
	}}, "")
}

func (t *tx) Policies(ctx context.Context) ([]circulation.PolicyVersion, error) {
	return scanAll(ctx, t.newSelect().Order("number"), policyRow.record)
}
