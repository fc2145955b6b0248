// Package exporter writes a library's catalogue, members, loans and ledger in open formats, in the order in
// which their records were added. What it writes of the first three, package importer reads back as it was.
package exporter

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/table"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/fault"
)

// Options say what to export. Only Kind is required.
type Options struct {
	// Kind is catalog, members, loans or ledger.
	Kind string
	// Format is csv unless given. A catalogue can also be marc or marcxml.
	Format string
	// History adds the loans that have ended.
	History bool
	// From and To are the first and last days of the ledger.
	From, To calendar.Date
	// ForSpreadsheet begins CSV with the mark that Excel needs to read accents.
	ForSpreadsheet bool
	// Warn is told of what a format cannot hold.
	Warn func(string)
}

// File returns a name for the export, and its media type.
func (o Options) File(day calendar.Date) (name, mediaType string) {
	name = o.Kind + "-" + day.String()
	switch o.Format {
	case "marc":
		return name + ".mrc", "application/marc"
	case "marcxml":
		return name + ".xml", "application/marcxml+xml"
	}
	return name + ".csv", "text/csv; charset=utf-8"
}

// Check refuses options that do not go together.
func (o Options) Check() error {
	switch {
	case tables[o.Kind] == nil:
		return fault.Invalid("kind", "Carrel does not export %.40q.", o.Kind).Then("Use catalog, members, loans or ledger.")
	case !slices.Contains([]string{"", "csv", "marc", "marcxml"}, o.Format):
		return fault.Invalid("format", "%.40q is not a format.", o.Format).Then("Use csv, marc or marcxml.")
	case strings.HasPrefix(o.Format, "marc") && o.Kind != "catalog":
		return fault.Invalid("format", "Only the catalogue can be exported as MARC.").Then("Use csv.")
	case o.Kind != "ledger" && (!o.From.IsZero() || !o.To.IsZero()):
		return fault.Invalid("from", "Only the ledger is exported by date.").Then("Leave the dates out.")
	case o.History && o.Kind != "loans":
		return fault.Invalid("history", "Only loans have a history to export.").Then("Leave that out.")
	}
	return nil
}

var tables = map[string]func(context.Context, *circulation.Library, *table.Writer, Options) error{
	"catalog": catalogRows, "members": memberRows, "loans": loanRows, "ledger": ledgerRows,
}

// Write exports a library a part at a time, while it goes on lending.
func Write(ctx context.Context, l *circulation.Library, w io.Writer, options Options) error {
	if err := options.Check(); err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(w, 64<<10)
	var err error
	if strings.HasPrefix(options.Format, "marc") {
		err = catalogRecords(ctx, l, buffered, options)
	} else {
		rows := table.NewWriter(buffered)
		if options.ForSpreadsheet {
			rows = table.NewDownload(buffered)
		}
		err = cmp.Or(tables[options.Kind](ctx, l, rows, options), rows.Flush())
	}
	if err != nil {
		return err
	}
	return buffered.Flush()
}

// each visits every item of a list that comes in parts.
func each[Item any](ctx context.Context, part func(context.Context, circulation.ExportRequest) (circulation.List[Item], error), visit func(Item) error) error {
	for request := (circulation.ExportRequest{Limit: circulation.MaxLimit}); ; {
		list, err := part(ctx, request)
		for i := 0; i < len(list.Items) && err == nil; i++ {
			err = visit(list.Items[i])
		}
		if request.Cursor = list.NextCursor; err != nil || request.Cursor == "" {
			return err
		}
	}
}
