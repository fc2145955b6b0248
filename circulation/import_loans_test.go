package circulation_test

import (
	"testing"

	"github.com/carrel-ils/carrel/circulation"
)

func TestALongOverdueLoanIsLostAsItIsImported(t *testing.T) {
	each(t, plain+"  lost_after: 60 days\n", func(d *desk) {
		d.at("06-01")
		request := circulation.ImportLoansRequest{Loans: []circulation.ImportedLoan{
			{Card: "ann", Barcode: "e1", DueOn: date("02-01")}, {Card: "ann", Barcode: "w1", DueOn: date("05-01")},
		}}
		for _, want := range []string{"[added added]", "[unchanged unchanged]"} {
			rows := must(d.ImportLoans(d.ctx, request)).Rows
			d.want("rows", column(rows, func(r circulation.ImportedRow) circulation.ImportOutcome { return r.Outcome }), want)
			d.want("copies", []any{d.copy("e1").Status, d.copy("w1").Status}, "[lost on_loan]")
		}
		owes := d.profile("ann").Owes
		d.want("left for scheduled work", must(d.CatchUp(d.ctx)).Lost, 0)
		d.want("owed afterwards", d.profile("ann").Owes, owes)
	})
}
