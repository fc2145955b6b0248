// Package importer loads a catalogue, members or open loans from the files that libraries have.
//
// A table is read twice. The first pass writes nothing: it settles how the file spells dates, amounts and
// names, and refuses a file that is ambiguous or beyond a limit. The second hands rows to the library in batches.
package importer

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/catalog/marc"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/loose"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/fault"
)

// Kind says what a file holds.
type Kind string

// The kinds of file.
const (
	Catalog Kind = "catalog"
	Members Kind = "members"
	Loans   Kind = "loans"
)

// Limits, beyond which a file or a row is refused. Packages table and marc have more.
const (
	MaxFileSize = 16 << 30
	MaxQuantity = 1000
)

// Options settle what a file does not. Only Kind is required.
type Options struct {
	Kind   Kind
	DryRun bool
	// Map holds COLUMN=FIELD, where a column is a name or a number, and FIELD:CODE=CODE.
	Map []string
	// Copies, where set, is how many copies a title gets if its row or record gives none.
	Copies *int
	// DateOrder is dmy or mdy, and Decimal is point or comma.
	DateOrder, Decimal string
	// Separator is one character, or tab.
	Encoding, Separator, Sheet string
	// HeaderLine is as in table.Options.
	HeaderLine int
	// Sample, where set, makes this a dry run of only so many rows.
	Sample int
	// Alone says that no other program has the database open, so that batches may be long.
	Alone bool
	// WithoutFlags keeps the command's flags out of warnings.
	WithoutFlags bool

	// Progress is told the share of the work that is done, from 0 to 1.
	Progress func(done float64)
	// Problem is told of each rejection and warning.
	Problem func(Problem)
	// Rejects is called at the first rejected row, with the extension that suits the file, for a place to write such rows.
	Rejects func(extension string) (io.Writer, error)
}

// run is one import.
type run struct {
	ctx context.Context
	Options
	library *circulation.Library
	policy  *policy.Policy
	lists   catalog.Lists
	mapping mapping
	report  *Report
	pace    pace
	rejects rejects
	// warned holds the codes that a warning has been given for.
	warned seen

	dates   loose.Dates
	amounts loose.Amounts
}

// Run imports a file. After an error the report counts what was stored before it, and running it again adds the rest.
func Run(ctx context.Context, a *app.App, file io.ReaderAt, size int64, options Options) (Report, error) {
	options.DryRun = options.DryRun || options.Sample > 0
	// An import is many transactions, which one idempotency key cannot cover, and it is safe to repeat without one.
	r := &run{ctx: circulation.WithKey(ctx, ""), warned: newSeen(), Options: options, library: a.Library, report: &Report{DryRun: options.DryRun}, pace: newPace(a.DB.Postgres, options.Alone)}
	r.rejects.create = options.Rejects
	err := r.prepare(size)
	if err == nil {
		err = r.read(file, size)
	}
	return *r.report, cmp.Or(err, r.rejects.finish())
}

func (r *run) prepare(size int64) (err error) {
	switch {
	case vocabularies()[r.Kind] == nil:
		return fault.Invalid("kind", "Carrel does not import %q.", r.Kind).Then("Use catalog, members or loans.")
	case size > MaxFileSize:
		return fault.New(fault.InvalidFile, "The file is larger than %d GiB.", MaxFileSize>>30).Then("Export it in parts.")
	case r.Copies != nil && (*r.Copies < 0 || *r.Copies > MaxQuantity):
		return fault.Invalid("copies", "%d is not a number of copies.", *r.Copies).Then("Use 0 to %d.", MaxQuantity)
	case !slices.Contains([]loose.Order{"", loose.DayFirst, loose.MonthFirst}, loose.Order(r.DateOrder)):
		return fault.Invalid("date_order", "%q is not an order of dates.", r.DateOrder).Then("Use dmy or mdy.")
	case r.Decimal != "" && decimalMarks[r.Decimal] == 0:
		return fault.Invalid("decimal", "%q is not a decimal mark.", r.Decimal).Then("Use point or comma.")
	}
	if r.policy, err = r.library.Policy(r.ctx); err != nil {
		return err
	}
	if r.lists, err = r.library.Lists(r.ctx); err != nil {
		return err
	}
	r.dates = loose.Dates{Order: loose.Order(r.DateOrder), Zone: r.policy.Zone()}
	r.amounts = loose.Amounts{Decimal: decimalMarks[r.Decimal], Currency: r.policy.Currency()}
	if r.mapping, err = parseMap(r.Kind, r.Map); err != nil {
		return err
	}
	return r.checkMappedCodes()
}

var decimalMarks = map[string]byte{"point": '.', "comma": ',', ".": '.', ",": ','}

func (r *run) read(file io.ReaderAt, size int64) error {
	head := make([]byte, min(size, 8192))
	if _, err := file.ReadAt(head, 0); err != nil && !errors.Is(err, io.EOF) {
		return fault.New(fault.InvalidFile, "The file cannot be read.").Then("Check that it is a file, and not a folder.").Because(err)
	}
	switch isMARC := marc.Detect(head); {
	case isMARC && r.Kind == Catalog:
		return r.importMARC(io.NewSectionReader(file, 0, size))
	case isMARC:
		return fault.New(fault.InvalidFile, "The file holds MARC records, not %s.", r.Kind).Then("Import it as a catalogue.")
	}
	s, err := r.openSheet(file, size)
	if err != nil {
		return err
	}
	defer s.reader.Close()
	switch r.Kind {
	case Catalog:
		return importTitleRows(s)
	case Members:
		return importMemberRows(s)
	}
	return importLoanRows(s)
}

func (r *run) progress(done float64) {
	if r.Progress != nil {
		r.Progress(min(done, 1))
	}
}
