package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/importer"
	"github.com/carrel-ils/carrel/cmd/internal/table"
	"github.com/carrel-ils/carrel/policy/fault"
)

type importCommand struct {
	Kind string `arg:"" enum:"catalog,catalogue,members,loans" help:"What the file holds: catalog, members or loans."`
	File string `arg:"" help:"CSV, TSV, XLSX, MARC 21 or MARCXML; - is standard input."`

	JSON       bool     `name:"json" help:"Print the result as JSON."`
	DryRun     bool     `help:"Report what would happen, and change nothing."`
	Map        []string `sep:"none" placeholder:"FROM=TO" help:"Give a column's field (Heading=title, 3=isbn, Notes=ignore), or translate a code (class:B=adult). Repeat it as needed."`
	Copies     *int     `placeholder:"N" help:"Copies for a title that names none: 1 in a table and 0 in MARC, unless given."`
	DateOrder  string   `enum:",dmy,mdy" default:"" placeholder:"dmy|mdy" help:"Whether 03/04/2027 has its day or its month first."`
	Decimal    string   `enum:",point,comma" default:"" placeholder:"point|comma" help:"The decimal mark of amounts."`
	Encoding   string   `placeholder:"NAME" help:"A table's encoding, such as windows-1250."`
	Separator  string   `placeholder:"CHAR" help:"A table's separator: one character, or tab."`
	Sheet      string   `placeholder:"NAME" help:"The sheet of a workbook."`
	HeaderLine *int     `placeholder:"N" help:"The line that names the columns; 0 if none does."`
	Rejects    string   `placeholder:"FILE" help:"Where rejected rows are written: NAME.rejected.csv in the current folder, unless given."`
	Verbose    bool     `help:"Print every warning, not only the first hundred."`
}

func (c *importCommand) Run(in *invocation) error {
	file, size, cleanUp, err := openSeekable(in, c.File)
	if err != nil {
		return err
	}
	defer cleanUp()
	options := c.options()
	// SQLite has a log beside the database while any program has it open.
	if target, err := filepath.EvalSymlinks(in.DB); err != nil {
		options.Alone = true
	} else if _, err := os.Stat(target + "-wal"); errors.Is(err, fs.ErrNotExist) {
		options.Alone = true
	}
	work := func(a *app.App) error { return c.load(in, a, io.NewSectionReader(file, 0, size), options) }
	if !c.DryRun || in.databaseExists() {
		return in.create(work)
	}
	scratch, err := os.MkdirTemp("", "carrel-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	return in.with(app.Options{Location: filepath.Join(scratch, "carrel.db"), DataDir: scratch}, work)
}

func (c *importCommand) options() importer.Options {
	options := importer.Options{
		Kind: importer.Kind(strings.TrimSuffix(c.Kind, "ue")), DryRun: c.DryRun, Map: c.Map, Copies: c.Copies, DateOrder: c.DateOrder,
		Decimal: c.Decimal, Encoding: c.Encoding, Separator: c.Separator, Sheet: c.Sheet,
	}
	if c.HeaderLine != nil {
		options.HeaderLine = cmp.Or(*c.HeaderLine, table.NoHeader)
	}
	return options
}

const warningsShown = 100

func (c *importCommand) load(in *invocation, a *app.App, file *io.SectionReader, options importer.Options) error {
	const steps = 1000
	bar := progressbar.NewOptions(steps, progressbar.OptionSetWriter(in.stderr), progressbar.OptionSetVisibility(isTerminal(in.stderr)),
		progressbar.OptionSetDescription("Importing"), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	warnings := 0
	options.Progress = func(done float64) { _ = bar.Set(int(done * steps)) }
	options.Problem = func(p importer.Problem) {
		kind := "rejected"
		if !p.Rejected {
			kind, warnings = "warning", warnings+1
		}
		if p.Rejected || warnings <= warningsShown || c.Verbose {
			_ = bar.Clear()
			fmt.Fprintln(in.stderr, strings.TrimPrefix(p.Place()+": "+kind+": "+p.Message, ": "))
		}
	}
	var rejects *os.File
	if !c.DryRun || c.Rejects != "" {
		options.Rejects = func(extension string) (_ io.Writer, err error) {
			rejects, err = c.createRejects(extension)
			return rejects, err
		}
	}
	report, err := importer.Run(in.ctx, a, file, file.Size(), options)
	_ = bar.Finish()
	if rejects != nil {
		err = cmp.Or(err, rejects.Close())
		report.Notes = append(report.Notes, fmt.Sprintf("The rejected rows are in %s. Correct them there, and import that file.", rejects.Name()))
	}
	if err != nil && report.Titles+report.Copies+report.Members+report.Loans+report.Updated+report.Rejected == 0 {
		return err
	}
	if err != nil {
		report.Notes = append(report.Notes, "The import stopped part of the way. Run it again to add the rest.")
	}
	if err = cmp.Or(err, c.print(in, options.Kind, report)); err == nil && report.Rejected > 0 {
		return errReported
	}
	return err
}

// createRejects never replaces a file that it was not told to, and falls back on the temporary folder.
func (c *importCommand) createRejects(extension string) (*os.File, error) {
	if c.Rejects != "" {
		source, _ := os.Stat(c.File)
		if target, err := os.Stat(c.Rejects); err == nil && os.SameFile(source, target) {
			return nil, fault.Invalid("rejects", "The rejected rows would overwrite the file that is being imported.").Then("Give --rejects another name.")
		}
		return os.OpenFile(c.Rejects, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	}
	name, _, _ := strings.Cut(filepath.Base(c.File), ".")
	if name == "-" || name == "" {
		name = c.Kind
	}
	for n, number := 2, ""; ; n, number = n+1, "-"+strconv.Itoa(n) {
		file, err := os.OpenFile(name+".rejected"+number+extension, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if err == nil {
			return file, nil
		}
		if !errors.Is(err, fs.ErrExist) {
			return os.CreateTemp("", name+".rejected-*"+extension)
		}
	}
}

func (c *importCommand) print(in *invocation, kind importer.Kind, report importer.Report) error {
	if report.Warnings > warningsShown && !c.Verbose {
		fmt.Fprintf(in.stderr, "%d more warnings were not shown. --dry-run --verbose prints them all.\n", report.Warnings-warningsShown)
	}
	fmt.Fprintf(in.stderr, "Read as %s.\n", report.Format)
	for _, list := range []catalog.List{catalog.ItemTypes, catalog.Locations, catalog.Branches} {
		if codes := catalog.Lists(report.NewChoices).Codes(list); len(codes) > 0 {
			fmt.Fprintf(in.stderr, "New in the %s list: %s.\n", strings.ReplaceAll(string(list), "_", " "), strings.Join(codes, ", "))
		}
	}
	for _, note := range report.Notes {
		fmt.Fprintln(in.stderr, note)
	}
	if c.JSON {
		return printJSON(in, report)
	}
	if c.DryRun && len(report.Sample) > 1 {
		if err := printTable(in, report.Sample); err != nil {
			return err
		}
	}
	_, err := fmt.Fprintln(in.stdout, report.Summary(kind))
	return err
}
