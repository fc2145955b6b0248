package reports

import (
	"cmp"
	"fmt"
	"strconv"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/money"
)

// report is one table, which is shown in pages, printed whole, or downloaded as CSV.
// Its words and its filters are in the templates, under its name.
type report struct {
	Name    string
	Columns []column
	// Sort is the order unless another is chosen.
	Sort string
	page func(v *web.Visit, at place) (circulation.List[[]cell], error)
}

type column struct {
	Label string
	// Sort is the SDK's name for the column's order, if it has one.
	Sort   string
	Number bool
	// OnlyInFile keeps a column off the page, which has less room.
	OnlyInFile bool
}

// Title returns the column's heading.
func (c column) Title() string { return web.T(c.Label) }

// cell has Text for people, and Plain for a spreadsheet.
type cell struct {
	Text, Plain, Link string
	Tight             bool
}

// place is the page that is wanted.
type place struct {
	sort       string
	descending bool
	limit      int
	cursor     string
}

func words(text string) cell { return cell{Text: text, Plain: text} }

func code(text string) cell { return cell{Text: text, Plain: text, Tight: true} }

func number(n int) cell { return cell{Text: web.T("%d", n), Plain: strconv.Itoa(n)} }

func amount(v *web.Visit, a money.Amount) cell { return cell{Text: v.Money(a), Plain: a.String()} }

func day(d calendar.Date) cell { return cell{Text: web.Day(d), Plain: d.String(), Tight: true} }

func instant(v *web.Visit, at time.Time) cell {
	return cell{Text: v.Time(at), Plain: at.Format(time.RFC3339), Tight: true}
}

// to links a cell to a record, if it still has one.
func (c cell) to(path string, id int64) cell {
	if id != 0 && c.Text != "" {
		c.Link = fmt.Sprint(path, id)
	}
	return c
}

func rowsOf[Item any](list circulation.List[Item], row func(Item) []cell) circulation.List[[]cell] {
	rows := circulation.List[[]cell]{Total: list.Total, TotalAtLeast: list.TotalAtLeast, NextCursor: list.NextCursor}
	for _, item := range list.Items {
		rows.Items = append(rows.Items, row(item))
	}
	return rows
}

type reportPage struct {
	report
	circulation.List[[]cell]
}

func (r report) serve(v *web.Visit) error {
	v.Fill("sort", r.Sort)
	at := place{sort: v.Field("sort"), descending: v.Checked("descending"), limit: circulation.MaxLimit}
	if v.WantsCSV() {
		return r.download(v, at)
	}
	rows, err := web.Printable(v, func(cursor string) (circulation.List[[]cell], error) {
		at.cursor = cursor
		return r.page(v, at)
	})
	if err = cmp.Or(v.Mistakes(), err); err != nil {
		v.Refuse(err)
		rows = circulation.List[[]cell]{}
	}
	return v.Render(pages, r.Name, reportPage{r, rows})
}

func (r report) download(v *web.Visit, at place) error {
	var headings []string
	for _, c := range r.Columns {
		headings = append(headings, c.Label)
	}
	return web.SendCSV(v, r.Name, headings, func(cursor string) (circulation.List[[]cell], error) {
		at.cursor = cursor
		rows, err := r.page(v, at)
		return rows, cmp.Or(v.Mistakes(), err)
	}, plain)
}

func plain(row []cell) []string {
	line := make([]string, len(row))
	for i, c := range row {
		line[i] = c.Plain
	}
	return line
}
