// Package stocktake has the pages on which staff scan their shelves, and learn what is missing or misplaced.
package stocktake

import (
	"cmp"
	"context"
	"embed"
	"fmt"
	"slices"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
	"github.com/carrel-ils/carrel/storage"
)

//go:embed templates
var files embed.FS

var pages = web.MustParse(files)

// Add serves the pages.
func Add(site *web.Site) {
	site.Add(
		web.Get("/stocktake", role.Clerk, list),
		web.Post("/stocktake", role.Clerk, start).Or(list),
		web.Get("/stocktake/{id}", role.Clerk, scan),
		web.Post("/stocktake/{id}", role.Clerk, scan),
		web.Post("/stocktake/{id}/paste", role.Clerk, paste).Or(scan),
		web.Get("/stocktake/{id}/findings", role.Clerk, showFindings).Slow(),
		web.Post("/stocktake/{id}/missing", role.Clerk, markMissing).Or(showFindings),
		web.Post("/stocktake/{id}/end", role.Clerk, end),
	)
	site.AddLink(web.Link{Area: web.Collection, Label: "Stocktake", Path: "/stocktake"})
}

// stocktake covers one location of a branch or, without one, all of it. Several people can scan into it.
type stocktake struct {
	ID               int64
	Branch, Location string
	StartedAt        int64
	Scanned          int
}

// Started returns when it began.
func (s stocktake) Started() time.Time { return time.Unix(s.StartedAt, 0) }

func (s stocktake) path() string { return fmt.Sprint("/stocktake/", s.ID) }

func all(v *web.Visit) (found []stocktake, err error) {
	err = v.Site.App.DB.NewRaw(`SELECT id, branch, location, started_at, (SELECT count(*) FROM daemon_stocktake_scans WHERE stocktake_id = s.id) AS scanned
		FROM daemon_stocktakes s ORDER BY id`).Scan(v.Context(), &found)
	return found, storage.Fault(err)
}

func find(v *web.Visit, wanted func(stocktake) bool) (stocktake, error) {
	found, err := all(v)
	if i := slices.IndexFunc(found, wanted); i >= 0 {
		return found[i], err
	}
	return stocktake{}, cmp.Or(err, error(fault.New("stocktake_not_found", "That stocktake has ended.").Then("Start another.")))
}

func inPath(v *web.Visit) (stocktake, error) {
	return find(v, func(s stocktake) bool { return s.ID == v.ID("id") })
}

func list(v *web.Visit) error {
	found, err := all(v)
	if err != nil {
		return err
	}
	return v.Render(pages, "list", found)
}

// start joins the stocktake of those shelves, if one is under way.
func start(v *web.Visit) error {
	branch, location := v.Field("branch"), v.Field("location")
	lists, err := v.Library.Lists(v.Context())
	if err := cmp.Or(err, fault.Join(lists.Choose(catalog.Branches, &branch), lists.Choose(catalog.Locations, &location))); err != nil {
		return err
	}
	_, err = v.Site.App.DB.Exec(v.Context(), "INSERT INTO daemon_stocktakes (branch, location, started_at) VALUES (?, ?, ?) ON CONFLICT DO NOTHING", branch, location, v.Library.Now().Unix())
	if err != nil {
		return err
	}
	s, err := find(v, func(s stocktake) bool { return s.Branch == branch && s.Location == location })
	if err != nil {
		return err
	}
	return v.Redirect(s.path())
}

func (s stocktake) record(v *web.Visit, field string, barcodes []string) error {
	return v.Site.App.DB.Update(v.Context(), func(ctx context.Context, tx daemondb.Tx) error {
		for i := range barcodes {
			if bad := text.Line(field, &barcodes[i], 100); bad != nil {
				return bad
			}
			if _, err := tx.NewRaw("INSERT INTO daemon_stocktake_scans (stocktake_id, barcode) VALUES (?, ?) ON CONFLICT DO NOTHING", s.ID, barcodes[i]).Exec(ctx); err != nil {
				return err
			}
		}
		return nil
	})
}

// scan shows the scan box, with what any barcode sent with it turned out to be.
func scan(v *web.Visit) error {
	var page struct {
		stocktake
		Seen sighting
	}
	s, err := inPath(v)
	if barcodes := []string{v.Field("scan")}; err == nil && v.Posted() && barcodes[0] != "" {
		if err = s.record(v, "scan", barcodes); err == nil {
			page.Seen, err = s.identify(v, barcodes[0])
		}
	}
	if err != nil {
		return err
	}
	if page.stocktake, err = inPath(v); err != nil {
		return err
	}
	return v.Render(pages, "scan", page)
}

func paste(v *web.Visit) error {
	s, err := inPath(v)
	barcodes := v.Lines("barcodes")
	if err == nil {
		err = s.record(v, "barcodes", barcodes)
	}
	if err != nil {
		return err
	}
	return v.Done(s.path()+"/findings", "%s counted.", web.Count(len(barcodes), "barcode", "barcodes"))
}

func end(v *web.Visit) error {
	if _, err := v.Site.App.DB.Exec(v.Context(), "DELETE FROM daemon_stocktakes WHERE id = ?", v.ID("id")); err != nil {
		return err
	}
	return v.Done("/stocktake", "The stocktake has ended.")
}
