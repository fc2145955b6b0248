package importer

import (
	"cmp"
	"slices"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/bib"
	"github.com/carrel-ils/carrel/cmd/internal/loose"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/text"
)

// loanRows reads a table with a loan in each row.
type loanRows struct {
	batch[circulation.ImportedLoan]
	barcodes seen
	ended    int
}

// holdColumns are names that a list of holds has, and a list of loans does not.
var holdColumns = []string{
	"reservedate", "reserve_id", "waitingdate", "hold date", "hold placed", "date placed", "reserved on", "reservation date",
	"pickup by", "pickup branch", "pickup library", "pickup location", "queue position",
}

// refuseHolds keeps such a list, which also has cards and barcodes, from lending every copy that is wanted.
func (s *sheet) refuseHolds() error {
	i := slices.IndexFunc(s.names, func(name string) bool { return hasName(holdColumns, name) })
	if i < 0 || s.columns["due"] != nil || s.columns["lent"] != nil {
		return nil
	}
	return fault.New(fault.InvalidFile, "The column %q makes this a list of holds, and holds are not imported.", s.names[i]).
		Then("Place them at the desk, oldest first. If these are loans, name the due date with --map COLUMN=due. Nothing was imported.").On("map")
}

func importLoanRows(s *sheet) error {
	if err := s.refuseHolds(); err != nil {
		return err
	}
	l := &loanRows{barcodes: newSeen()}
	l.batch = batch[circulation.ImportedLoan]{
		run: s.run,
		send: func(rows []circulation.ImportedLoan) (circulation.ImportResult, error) {
			return s.library.ImportLoans(s.ctx, circulation.ImportLoansRequest{Loans: rows, DryRun: s.DryRun})
		},
		count: func(_ circulation.ImportedLoan, result circulation.ImportedRow) {
			if result.Outcome == circulation.RowAdded {
				s.report.Loans++
			}
		},
	}
	s.report.Sample = [][]string{{"Card", "Barcode or ISBN", "Due"}}
	if err := s.survey([]string{"due", "lent", "returned"}, nil, func(c *cells) { c.noticeCodes("branch") }); err != nil {
		return err
	}
	if s.columns["due"] == nil {
		s.tell(Problem{Message: "No column is known to hold the due date, so the policy gives each loan one." + s.hint("Name the column with --map COLUMN=due.")})
	}
	err := l.finish(s.eachOfData(1-surveyShare, l.read))
	if l.ended > 0 {
		s.note("Only open loans are imported. Skipped: " + text.Count(l.ended, "that has ended.", "that have ended."))
	}
	return err
}

func (l *loanRows) read(c *cells) error {
	if ended(c) {
		l.ended++
		return nil
	}
	loan := circulation.ImportedLoan{
		Card: c.identifier("card", c.text("card")), Barcode: c.identifier("barcode", c.text("barcode")),
		Branch: c.choice("branch", "count as lent where their copy is"), Renewals: parsed(c, "renewals", loose.Count),
	}
	if loan.Barcode == "" {
		var numbers catalog.TitleDetails
		bib.TakeISBNs(&numbers, c.all("isbn"))
		loan.ISBN = cmp.Or(append(numbers.ISBNs, c.text("isbn"))...)
	} else if line := l.barcodes.first(loan.Barcode, c.line); line > 0 {
		c.refuse("The copy %s is also on loan on line %d. Keep the row that is right.", loan.Barcode, line)
	}
	if lent := parsed(c, "lent", c.dates.Read); !lent.Date.IsZero() {
		loan.LentAt = cmp.Or(lent.Instant, lent.Date.Start(c.policy.Zone()))
		if loan.LentAt.After(c.library.Now()) {
			c.warn("The loan is dated %s, which has not come yet. It counts from now.", lent.Date)
		}
	}
	readDue(c, &loan)
	if l.sampling() && c.refusal == "" {
		l.report.Sample = append(l.report.Sample, []string{loan.Card, loan.Barcode + loan.ISBN, dueSample(loan)})
	}
	return l.add(c.origin, loan, 1)
}

// ended goes by a date of return, or a mark. A "return date" that has not come is a plan.
func ended(c *cells) bool {
	if state := c.text("state"); state != "" {
		return state != string(circulation.LoanOpen)
	}
	if returned, err := c.dates.Read(c.text("returned")); err == nil {
		return !returned.Date.Start(c.policy.Zone()).After(c.library.Now())
	}
	return c.text("returned") == "1" || word(c.text("returned")) == "yes"
}

// readDue refuses the row rather than fine someone by a date that was guessed. The last minute of a day stands for the day.
func readDue(c *cells, loan *circulation.ImportedLoan) {
	written := c.text("due")
	if written == "" {
		if c.columns["due"] != nil {
			c.warn("The due date is missing, so the policy gives one.")
		}
		return
	}
	switch due, err := c.dates.Read(written); {
	case err != nil:
		c.refuse("The due date %v. Write one such as 2027-03-31.", err)
	case due.Instant.IsZero() || due.Instant.Hour() == 23 && due.Instant.Minute() == 59:
		loan.DueOn = due.Date
	default:
		loan.DueAt = due.Instant
	}
}

func dueSample(loan circulation.ImportedLoan) string {
	switch {
	case !loan.DueAt.IsZero():
		return loan.DueAt.Format("2 Jan 2006 15:04")
	case !loan.DueOn.IsZero():
		return loan.DueOn.Format("2 Jan 2006")
	}
	return "by the policy"
}
