package main

import (
	"bytes"
	"path/filepath"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/cmd/internal/binarytest"
	"github.com/carrel-ils/carrel/cmd/internal/testenv"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

// TestAFirstDayOnRealFiles goes from an empty database to a loan and its return, as the README does.
func TestAFirstDayOnRealFiles(t *testing.T) {
	tables, built := testenv.Shared(t, "data", "tables"), binarytest.Build(t)
	testdb.Each(t, func(t *testing.T, location string) {
		carrel := built.On(t, location)
		carrel.Run(t, "policy", "apply", "community")
		counts := carrel.Run(t, "import", "catalog", filepath.Join(tables, "books.csv"), "--json") + carrel.Run(t, "import", "members", filepath.Join(tables, "borrowers.csv"), "--json")
		if !strings.Contains(counts, `"titles": 25000`) || !strings.Contains(counts, `"members": 1000`) {
			t.Fatal(counts)
		}
		token, daemon := carrel.Run(t, "token", "create", "--role", "clerk"), carrel.Serve(t)
		for _, step := range []struct {
			request, body string
			status        int
			says          string
		}{
			{"GET /titles?q=garcia+marquez+cholera", "", 200, "García Márquez"},
			{"GET /titles?q=ollschlag", "", 200, "Hans Wollschläger"},
			{"GET /titles?q=0-19-515344-8", "", 200, `"isbn13":"9780195153446"`},
			{"POST /checkouts", `{"card": "000001", "isbn": "0-19-515344-8"}`, 201, `"barcode":"B0000001"`},
			{"POST /checkouts", `{"card": "000001", "isbn": "342311360X"}`, 201, `"due":"`},
			{"POST /checkouts", `{"card": "000001", "isbn": "3257207522"}`, 201, "Mark Morgan"},
			{"POST /checkouts", `{"card": "000001", "isbn": "0805019367"}`, 409, "The limit is 3 loans at a time. Return one first"},
			{"POST /checkins", `{"barcode": "B0000001"}`, 200, `"fine":"0.00"`},
			{"GET /members/000001/loans", "", 200, `"total":2`},
		} {
			if status, answer, err := daemon.Call(token, "", step.request, step.body); status != step.status || !bytes.Contains(answer, []byte(step.says)) {
				t.Errorf("%s %s: %d %s %v", step.request, step.body, status, answer, err)
			}
		}
		carrel.Run(t, "verify")
	})
}
