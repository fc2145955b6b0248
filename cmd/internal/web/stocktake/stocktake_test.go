package stocktake_test

import (
	"testing"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/daemon/daemontest"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/policy/role"
)

func TestFindings(t *testing.T) {
	apptest.Each(t, "public", func(t *testing.T, library apptest.Library) {
		d, l := daemontest.Start(t, library), library.Library
		v := webtest.As(t, d, role.Admin)
		v.Post("/admin/lists", "list", "location", "name", "Attic").Want(200, "saved")
		v.Post("/admin/lists", "list", "location", "name", "Cellar").Want(200, "saved")
		for barcode, location := range map[string]string{"HERE": "attic", "GONE": "attic", "LENT": "attic", "BACK": "attic", "STRAY": "cellar", "BELOW": "cellar"} {
			webtest.Must(t, l.AddTitle, circulation.AddTitleRequest{TitleDetails: catalog.TitleDetails{Name: "Book"}, Copies: []catalog.CopyDetails{{Barcode: barcode, Location: location}}})
		}
		webtest.Must(t, l.CheckOut, circulation.CheckOutRequest{Card: v.Member.Card, Barcodes: []string{"LENT", "BACK"}})
		v.Post("/stocktake", "location", "attic").Want(200, "Stocktake: Attic")
		library.Clock.Add(time.Minute)
		webtest.Must(t, l.CheckIn, circulation.CheckInRequest{Barcode: "BACK"})

		v.Post("/stocktake/1", "scan", "HERE").Want(200, "In its place")
		v.Post("/stocktake/1", "scan", "STRAY").Want(200, "It belongs in Cellar", "2 barcodes so far")
		v.Post("/stocktake/1/paste", "barcodes", "HERE\nLENT\nWHAT").Want(200, "1 in place 3 to put right 1 not seen", "GONE").Lacks("BELOW", "BACK")
		v.Get("/stocktake/1/findings?format=csv").Want(200, "status,LENT", "misplaced,STRAY", "unknown,WHAT", "not seen,GONE")
		v.Post("/stocktake/1/missing", "copy", "GONE").Want(200, "Every copy has been seen")
		v.Get("/reports/missing").Want(200, "GONE")
		v.Post("/admin/lists/delete", "list", "location", "code", "attic").Want(409)
		v.Post("/stocktake/1/end").Want(200, "No stocktake is under way")
	})
}
