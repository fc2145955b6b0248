package sqlstore

import (
	"context"

	"github.com/uptrace/bun"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/money"
)

// shelfRow is a copy, and whether its title has an active hold.
type shelfRow struct {
	copyRow `bun:",extend"`

	Wanted bool
}

func (t *tx) Shelves(ctx context.Context, titleIDs []int64) (copies []catalog.Copy, holds []circulation.HoldRecord, err error) {
	wanted := len(titleIDs) > 0
	if len(titleIDs) == 1 {
		copies, err = queryAll(ctx, t, t.desk.shelf, titleIDs[0], func(row shelfRow) (catalog.Copy, error) {
			wanted = row.Wanted
			return row.record()
		})
	} else {
		copies, err = t.Catalog().CopiesOf(ctx, titleIDs)
	}
	if err == nil && wanted {
		holds, err = scanAll(ctx, t.newSelect().Where("title_id IN (?) AND ended_at IS NULL", bun.List(titleIDs)).OrderExpr("id + 0"), holdRow.record)
	}
	return copies, holds, err
}

// accountRow is a member's balance, with one of their loans if they have any.
type accountRow struct {
	loanRow `bun:",extend"`

	Balance  int64
	Currency money.Currency
}

func (t *tx) Account(ctx context.Context, memberID int64) (loans []circulation.LoanRecord, balance money.Amount, err error) {
	rows, err := queryInto[accountRow](ctx, t, t.desk.account, memberID)
	if err != nil {
		return nil, balance, err
	}
	if rows[0].ID != 0 {
		loans, err = recordsOf(rows, func(row accountRow) (circulation.LoanRecord, error) { return t.loanRecord(row.loanRow) })
	}
	return loans, money.FromMinor(rows[0].Balance, rows[0].Currency.Decimals()), err
}

func (t *tx) LockBorrower(ctx context.Context, copyID int64) (members.Member, error) {
	found, err := queryAll(ctx, t, t.desk.borrower, copyID, memberRow.record)
	if err != nil || len(found) == 0 {
		return members.Member{}, err
	}
	return found[0], nil
}
