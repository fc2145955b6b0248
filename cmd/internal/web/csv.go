package web

import (
	"fmt"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/table"
)

// WantsCSV reports whether the page is asked for as a download.
func (v *Visit) WantsCSV() bool { return v.Field("format") == "csv" }

// SendCSV answers with every page of a list, in a file that is named with today's date.
func SendCSV[Item any](v *Visit, name string, headings []string, page func(cursor string) (circulation.List[Item], error), row func(Item) []string) error {
	out := table.NewDownload(v.Download(fmt.Sprintf("%s-%s.csv", name, v.Today()), "text/csv; charset=utf-8"))
	translated := make([]string, len(headings))
	for i, heading := range headings {
		translated[i] = T(heading)
	}
	if err := out.Write(translated...); err != nil {
		return err
	}
	for cursor := ""; ; {
		list, err := page(cursor)
		if err != nil {
			return err
		}
		for _, item := range list.Items {
			if err := out.Write(row(item)...); err != nil {
				return err
			}
		}
		if cursor = list.NextCursor; cursor == "" {
			return out.Flush()
		}
	}
}
