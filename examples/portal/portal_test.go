package main

import (
	"cmp"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func TestTheLoanAndThePortalsRowStandOrFallTogether(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		p, err := newPortal(t.Context(), testdb.Open(t, location))
		if err != nil {
			t.Fatal(err)
		}
		if err := cmp.Or(p.enrol(t.Context(), "s1", "secret"), p.stock(t.Context(), "Emma", "R1")); err != nil {
			t.Fatal(err)
		}
		for _, step := range []struct {
			password, course, says string
			stored                 int
		}{
			{"wrong", "ENG101", "Log in first", 0},
			{"secret", "", "went wrong", 0}, // The portal's own row fails, after the checkout.
			{"secret", "ENG101", "Emma is due", 1},
			{"secret", "ENG101", "on this card already", 1},
		} {
			request, response := httptest.NewRequest(http.MethodPost, "/borrow?barcode=R1&course="+step.course, nil), httptest.NewRecorder()
			request.SetBasicAuth("s1", step.password)
			p.serveBorrow(response, request)
			var loans, readings int
			err := p.store.DB().QueryRow("SELECT (SELECT count(*) FROM carrel_loans), (SELECT count(*) FROM portal_readings)").Scan(&loans, &readings)
			if err != nil || !strings.Contains(response.Body.String(), step.says) || loans != step.stored || readings != step.stored {
				t.Errorf("%+v: %d loans, %d readings, %v, %s", step, loans, readings, err, response.Body)
			}
		}
	})
}
