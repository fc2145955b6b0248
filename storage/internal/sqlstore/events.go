package sqlstore

import (
	"context"

	"github.com/uptrace/bun"

	"github.com/carrel-ils/carrel/circulation"
)

// NumberEvents holds the counter until it commits, so positions become visible in order.
func (t *tx) NumberEvents(ctx context.Context) (last int64, err error) {
	var waiting bool
	err = t.raw("SELECT next_number - 1, EXISTS (SELECT 1 FROM carrel_audit WHERE event_position IS NULL) FROM carrel_counters WHERE name = 'event'").Scan(ctx, &last, &waiting)
	if err != nil || !waiting {
		return last, err
	}
	first, err := t.take(ctx, "event", 0)
	if err != nil {
		return 0, err
	}
	result, err := t.raw(`UPDATE carrel_audit SET event_position = ? + numbered.place
		FROM (SELECT id, row_number() OVER (ORDER BY id + 0) AS place FROM carrel_audit WHERE event_position IS NULL) AS numbered
		WHERE carrel_audit.id = numbered.id`, first-1).Exec(ctx)
	if err != nil {
		return 0, err
	}
	n, err := result.RowsAffected()
	if err == nil {
		_, err = t.take(ctx, "event", int(n))
	}
	return first - 1 + n, err
}

func (t *tx) Events(ctx context.Context, after int64, limit int) ([]circulation.Event, error) {
	q := t.newSelect().ColumnExpr("j.*").Where("event_position > ?", after).Order("event_position")
	return scanAll(ctx, paged(q, 0, limit), func(r auditRow) (circulation.Event, error) {
		return circulation.Event{
			ID: r.ID, Position: r.EventPosition, Type: circulation.EventType(r.Action), At: instant(r.HappenedAt),
			MemberID: r.MemberID, TitleID: r.TitleID, CopyID: r.CopyID, LoanID: r.LoanID, HoldID: r.HoldID, EntryID: r.EntryID,
		}, nil
	})
}

func (t *tx) Backlog(ctx context.Context, name string) (events int, subscribed bool, err error) {
	err = t.raw(`SELECT (SELECT next_number - 1 FROM carrel_counters WHERE name = 'event') - s.event_position
		+ (SELECT count(*) FROM carrel_audit j WHERE j.event_position IS NULL) FROM carrel_subscriptions s WHERE name = ?`, name).Scan(ctx, &events)
	return events, err == nil, orNothing(err)
}

type subscriptionRow struct {
	bun.BaseModel `bun:"table:carrel_subscriptions"`

	Name          string `bun:",pk"`
	EventPosition int64
	Holder        string
	LeaseEnds     int64 `bun:",nullzero"`
}

func newSubscriptionRow(s circulation.SubscriptionRecord) subscriptionRow {
	return subscriptionRow{Name: s.Name, EventPosition: s.Position, Holder: s.Holder, LeaseEnds: unix(s.LeaseEnds)}
}

func (t *tx) LockSubscription(ctx context.Context, ifNew circulation.SubscriptionRecord) (circulation.SubscriptionRecord, error) {
	row := newSubscriptionRow(ifNew)
	err := insertRows(ctx, t, []subscriptionRow{row}, "CONFLICT DO NOTHING")
	if err == nil {
		err = t.locked(t.newSelect().Model(&row).WherePK()).Scan(ctx)
	}
	return circulation.SubscriptionRecord{Name: row.Name, Position: row.EventPosition, Holder: row.Holder, LeaseEnds: instant(row.LeaseEnds)}, err
}

func (t *tx) UpdateSubscription(ctx context.Context, s circulation.SubscriptionRecord) error {
	return failure(t.newUpdate().Model(new(newSubscriptionRow(s))).WherePK().Returning("NULL").Exec(ctx))
}

func (t *tx) DropSubscription(ctx context.Context, name string) error {
	return t.exec(ctx, "DELETE FROM carrel_subscriptions WHERE name = ?", name)
}
