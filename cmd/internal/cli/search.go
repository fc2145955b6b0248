package cli

import (
	"fmt"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/role"
)

type searchCommand struct {
	Query  []string `arg:"" optional:"" help:"Any part of a title, author, subject, ISBN, call number or barcode."`
	JSON   bool     `name:"json" help:"Print what GET /api/v1/titles returns."`
	Limit  int      `placeholder:"N" help:"How many titles to list: 50 unless given."`
	Cursor string   `help:"Where to go on from."`
}

// Run searches as the public does, so that its JSON is the API's.
func (c *searchCommand) Run(in *invocation) error {
	return in.open(func(a *app.App) error {
		found, err := a.Library.Search(audit.WithActor(in.ctx, audit.Actor{Role: role.Public}),
			circulation.SearchRequest{Query: catalog.Query{Text: strings.Join(c.Query, " ")}, Limit: c.Limit, Cursor: c.Cursor})
		switch {
		case err != nil:
			return err
		case c.JSON:
			return printJSON(in, found)
		case len(found.Items) == 0:
			fmt.Fprintln(in.stderr, "Nothing matches. Try fewer words, or part of a word.")
			return nil
		}
		rows := [][]string{{"TITLE", "AUTHORS", "ISBN", "ON THE SHELF"}}
		for _, title := range found.Items {
			rows = append(rows, []string{shorten(title.Name, 60), shorten(strings.Join(title.Authors, "; "), 35), title.ISBN13, fmt.Sprintf("%d of %d", title.Available, len(title.Copies))})
		}
		if found.NextCursor != "" {
			defer fmt.Fprintf(in.stderr, "There are more: add --cursor %s\n", found.NextCursor)
		}
		return printTable(in, rows)
	})
}

func shorten(value string, most int) string {
	if letters := []rune(value); len(letters) > most {
		return string(letters[:most-1]) + "…"
	}
	return value
}
