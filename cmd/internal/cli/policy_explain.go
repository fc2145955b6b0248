package cli

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app"
)

type explainPolicyCommand struct {
	Loan     int64  `placeholder:"ID" help:"A loan, by its number."`
	Barcode  string `aliases:"copy" help:"A copy. Alone, it stands for its latest loan."`
	Card     string `aliases:"member" help:"A member."`
	Class    string `help:"A class, in place of a member."`
	ItemType string `help:"An item type, in place of a copy."`
	Branch   string `help:"The lending branch."`
	JSON     bool   `name:"json" help:"Print the result as JSON."`
}

func (c *explainPolicyCommand) Run(in *invocation) error {
	return in.open(func(a *app.App) error {
		e, err := a.Library.Explain(in.ctx, circulation.ExplainRequest{LoanID: c.Loan, Card: c.Card, Class: c.Class, Barcode: c.Barcode, ItemType: c.ItemType, Branch: c.Branch})
		switch {
		case err != nil:
			return err
		case c.JSON:
			return printJSON(in, e)
		case e.Loan == nil:
			fmt.Fprintf(in.stdout, "A loan made now, to the class %s\n", e.Class)
		default:
			fmt.Fprintf(in.stdout, "Loan %d (%s) of “%s”, %s, to %s in the class %s\n", e.Loan.ID, e.Loan.State, e.Loan.Title, e.Loan.Barcode, cmp.Or(e.Loan.Card, "a past member"), e.Class)
		}
		for _, step := range e.Dues {
			fmt.Fprintf(in.stdout, "Due:  %s\n", step.Due.Why)
		}
		if e.Loan != nil {
			fmt.Fprintf(in.stdout, "Fine: %s\n", strings.Join(append([]string{e.Loan.Fine.String()}, e.Loan.FineWhy...), "\n      "))
		}
		fmt.Fprintln(in.stdout)
		rows := [][]string{{"SETTING", "VALUE", "FROM"}}
		for _, setting := range e.Settings {
			rows = append(rows, []string{setting.Name, setting.Value, setting.Source})
		}
		return printTable(in, rows)
	})
}
