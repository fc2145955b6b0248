package sqlstore

import (
	"context"
	"slices"

	"github.com/uptrace/bun"

	"github.com/carrel-ils/carrel/circulation"
)

type holdRow struct {
	bun.BaseModel `bun:"table:carrel_holds,alias:h"`

	ID                                       int64 `bun:",pk"`
	TitleID                                  int64
	MemberID, WantedCopyID, CopyID           int64 `bun:",nullzero"`
	State                                    circulation.HoldState
	PickupBranch, SuspendedUntil, Reason     string
	PlacedAt                                 int64
	ReadyAt, PickupBy, EndedAt, NextActionAt int64 `bun:",nullzero"`
}

func newHoldRow(h circulation.HoldRecord) holdRow {
	return holdRow{
		ID: h.ID, TitleID: h.TitleID, MemberID: h.MemberID, WantedCopyID: h.WantedCopyID, CopyID: h.CopyID, State: h.State,
		PickupBranch: h.PickupBranch, SuspendedUntil: h.SuspendedUntil.String(), Reason: h.Reason, PlacedAt: unix(h.PlacedAt),
		ReadyAt: unix(h.ReadyAt), PickupBy: unix(h.PickupBy), EndedAt: unix(h.EndedAt), NextActionAt: unix(h.NextActionAt),
	}
}

func (r holdRow) record() (circulation.HoldRecord, error) {
	var d decoder
	h := circulation.HoldRecord{
		ID: r.ID, TitleID: r.TitleID, MemberID: r.MemberID, WantedCopyID: r.WantedCopyID, CopyID: r.CopyID, State: r.State,
		PickupBranch: r.PickupBranch, Reason: r.Reason, PlacedAt: instant(r.PlacedAt),
		ReadyAt: instant(r.ReadyAt), PickupBy: instant(r.PickupBy), EndedAt: instant(r.EndedAt), NextActionAt: instant(r.NextActionAt),
	}
	d.text(r.SuspendedUntil, &h.SuspendedUntil)
	return h, d.fault("hold", r.ID)
}

func (t *tx) InsertHold(ctx context.Context, hold *circulation.HoldRecord) error {
	return insertAll(ctx, t, []*circulation.HoldRecord{hold}, newHoldRow, func(h *circulation.HoldRecord) *int64 { return &h.ID })
}

func (t *tx) UpdateHold(ctx context.Context, hold circulation.HoldRecord) error {
	return failure(t.newUpdate().Model(new(newHoldRow(hold))).ExcludeColumn("title_id", "member_id", "placed_at").WherePK().Returning("NULL").Exec(ctx))
}

func (t *tx) Holds(ctx context.Context, f circulation.HoldFilter) ([]circulation.HoldRecord, error) {
	// Adding 0 keeps the planner from walking every hold there has been, to save sorting a few.
	order := "id + 0"
	if f.NewestFirst {
		order = "id DESC"
	}
	return scanAll(ctx, paged(t.matchingHolds(f).OrderExpr(order), f.Offset, f.Limit), holdRow.record)
}

func (t *tx) CountHolds(ctx context.Context, f circulation.HoldFilter) (int, error) {
	return count[holdRow](ctx, t.matchingHolds(f), 0)
}

func (t *tx) matchingHolds(f circulation.HoldFilter) *bun.SelectQuery {
	q := t.newSelect()
	ended := func(s circulation.HoldState) bool {
		return s != circulation.HoldWaiting && s != circulation.HoldInTransit && s != circulation.HoldReady
	}
	if len(f.States) > 0 && !slices.ContainsFunc(f.States, ended) {
		q.Where("ended_at IS NULL")
	}
	whereIn(q, "state IN (?)", f.States)
	whereIn(q, "title_id IN (?)", f.TitleIDs)
	whereSet(q, "id = ?", f.ID)
	whereSet(q, "member_id = ?", f.MemberID)
	whereSet(q, "coalesce(nullif(pickup_branch, ''), (SELECT branch FROM carrel_copies c WHERE c.id = coalesce(h.copy_id, h.wanted_copy_id))) = ?", f.PickupBranch)
	whereSet(q, "next_action_at <= ?", unix(f.ActionBy))
	return q
}
