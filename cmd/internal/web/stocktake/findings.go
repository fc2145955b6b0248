package stocktake

import (
	"cmp"
	"errors"
	"maps"
	"slices"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/table"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/storage"
)

// sighting is a scanned barcode, held against the records.
type sighting struct {
	Code string
	Copy circulation.CopyListing
	// Problem is empty, or else unknown, status (the records have it off the shelf) or misplaced.
	Problem string
}

func onShelf(c circulation.CopyListing) bool {
	return c.Status == catalog.Available || c.Status == catalog.Reference
}

func (s stocktake) judge(c circulation.CopyListing) sighting {
	seen := sighting{Code: c.Barcode, Copy: c}
	if !onShelf(c) {
		seen.Problem = "status"
	} else if c.Branch != s.Branch || s.Location != "" && c.Location != s.Location {
		seen.Problem = "misplaced"
	}
	return seen
}

func (s stocktake) identify(v *web.Visit, barcode string) (sighting, error) {
	c, err := v.Library.Copy(v.Context(), circulation.CopyRequest{Barcode: barcode})
	if errors.Is(err, fault.CopyNotFound) {
		return sighting{Code: barcode, Problem: "unknown"}, nil
	}
	return s.judge(c), err
}

type findings struct {
	stocktake
	InPlace  int
	Unseen   []circulation.CopyListing
	Problems []sighting
}

// movedSince reports a copy that was lent or came back during the count, so that its shelf may have been passed either way.
func (s stocktake) movedSince(c circulation.CopyListing) bool {
	return c.StatusSince.Unix() > s.StartedAt
}

func (s stocktake) findings(v *web.Visit) (findings, error) {
	f := findings{stocktake: s}
	var barcodes []string
	if err := v.Site.App.DB.NewRaw("SELECT barcode FROM daemon_stocktake_scans WHERE stocktake_id = ?", s.ID).Scan(v.Context(), &barcodes); err != nil {
		return f, storage.Fault(err)
	}
	unmatched := map[string]bool{}
	for _, barcode := range barcodes {
		unmatched[barcode] = true
	}
	expected, err := web.All(func(cursor string) (circulation.List[circulation.CopyListing], error) {
		return v.Library.Copies(v.Context(), circulation.CopiesRequest{Branch: s.Branch, Location: s.Location, Limit: circulation.MaxLimit, Cursor: cursor})
	})
	for _, c := range expected {
		if unmatched[c.Barcode] {
			delete(unmatched, c.Barcode)
			f.add(s.judge(c))
		} else if onShelf(c) && !s.movedSince(c) {
			f.Unseen = append(f.Unseen, c)
		}
	}
	for _, barcode := range slices.Sorted(maps.Keys(unmatched)) {
		seen, identifyErr := s.identify(v, barcode)
		if err = cmp.Or(err, identifyErr); err != nil {
			break
		}
		f.add(seen)
	}
	slices.SortStableFunc(f.Unseen, func(a, b circulation.CopyListing) int {
		return cmp.Or(cmp.Compare(a.Location, b.Location), cmp.Compare(a.CallNumber, b.CallNumber))
	})
	return f, err
}

func (f *findings) add(seen sighting) {
	if seen.Problem == "" || seen.Problem == "status" && f.movedSince(seen.Copy) {
		f.InPlace++
	} else {
		f.Problems = append(f.Problems, seen)
	}
}

// FirstUnseen returns as many as can be marked at once.
func (f findings) FirstUnseen() []circulation.CopyListing {
	return f.Unseen[:min(len(f.Unseen), circulation.MaxLimit)]
}

func showFindings(v *web.Visit) error {
	s, err := inPath(v)
	if err != nil {
		return err
	}
	f, err := s.findings(v)
	switch {
	case err != nil:
		return err
	case v.Field("format") == "csv":
		return f.download(v)
	}
	return v.Render(pages, "findings", f)
}

func (f findings) download(v *web.Visit) error {
	out := table.NewDownload(v.Download("stocktake.csv", "text/csv; charset=utf-8"))
	rows := slices.Clone(f.Problems)
	for _, c := range f.Unseen {
		rows = append(rows, sighting{c.Barcode, c, "not seen"})
	}
	// Flush reports the first error of any write.
	_ = out.Write("Finding", "Barcode", "Title", "Branch", "Location", "Call number", "Status")
	for _, row := range rows {
		c := row.Copy
		_ = out.Write(row.Problem, row.Code, c.Title.Name, c.Branch, c.Location, c.CallNumber, string(c.Status))
	}
	return out.Flush()
}

func markMissing(v *web.Visit) error {
	s, err := inPath(v)
	if err != nil {
		return err
	}
	marked, err := v.Library.Mark(v.Context(), circulation.MarkRequest{Barcodes: v.Fields("copy"), Status: catalog.Missing})
	if err != nil {
		return err
	}
	return v.Done(s.path()+"/findings", "%s marked as missing.", web.Count(len(marked.Items), "copy", "copies"))
}
