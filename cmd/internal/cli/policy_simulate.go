package cli

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/policy/calendar"
)

type simulatePolicyCommand struct {
	Draft   draftFlags    `embed:""`
	From    calendar.Date `placeholder:"DATE" help:"Compare only loans made on or after this day."`
	To      calendar.Date `placeholder:"DATE" help:"Compare only loans made on or before this day."`
	Members int           `default:"10" placeholder:"N" help:"How many of the most affected members to list (${default})."`
	JSON    bool          `name:"json" help:"Print the result as JSON."`
}

func (c *simulatePolicyCommand) Run(in *invocation) error {
	draft, _, err := c.Draft.draft()
	if err != nil {
		return err
	}
	return in.open(func(a *app.App) error {
		s, err := a.Library.Simulate(in.ctx, circulation.SimulateRequest{Draft: draft, From: c.From, To: c.To, Members: c.Members})
		if err != nil {
			return err
		}
		if c.Draft.warnOf(in, s.PolicyReview); c.JSON {
			return printJSON(in, s)
		}
		return printSimulation(in, s)
	})
}

func printSimulation(in *invocation, s circulation.Simulation) error {
	fmt.Fprintf(in.stdout, "Each pair is the policy in force (%s) -> the draft (%s). Nothing was changed.\n\n", s.Currency, s.DraftCurrency)
	heading := []string{"LOANS", "FINES", "CHANGE", "LATE", "LOST", "REFUSED", "DUE EARLIER", "DUE LATER"}
	rows := [][]string{append([]string{"CLASS"}, heading...)}
	for _, class := range s.Classes {
		rows = append(rows, comparisonRow(class.Class, class.Comparison))
	}
	if err := printTable(in, append(rows, comparisonRow("all", s.Total))); err != nil {
		return err
	}
	fmt.Fprintf(in.stdout, "\nUnder the terms that they really had, these loans came to %s.\n", s.Total.ActualFines)
	for _, refusal := range s.Total.Draft.Refusals {
		fmt.Fprintf(in.stdout, "The draft would have refused %d for %s.\n", refusal.Count, refusal.Code)
	}
	if len(s.Members) > 0 {
		fmt.Fprintln(in.stdout)
		rows = [][]string{append([]string{"MOST AFFECTED"}, heading...)}
		for _, m := range s.Members {
			rows = append(rows, comparisonRow(m.Card+" "+m.MemberName, m.Comparison))
		}
		if err := printTable(in, rows); err != nil {
			return err
		}
	}
	_, err := fmt.Fprintf(in.stdout, "\nAssumptions:\n- %s\n", strings.Join(s.Assumptions, "\n- "))
	return err
}

func comparisonRow(name string, c circulation.Comparison) []string {
	pair := func(current, draft int) string { return fmt.Sprintf("%d -> %d", current, draft) }
	change := c.FineChange().String()
	if c.FineChange().Sign() > 0 {
		change = "+" + change
	}
	return []string{
		name, strconv.Itoa(c.Loans), fmt.Sprintf("%s -> %s", c.Current.Fines, c.Draft.Fines), change,
		pair(c.Current.Late, c.Draft.Late), pair(c.Current.Lost, c.Draft.Lost), pair(c.Current.Refused, c.Draft.Refused),
		strconv.Itoa(c.DueEarlier), strconv.Itoa(c.DueLater),
	}
}
