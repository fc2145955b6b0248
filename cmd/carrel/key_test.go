package main

import (
	"net/http"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/cmd/internal/binarytest"
)

func tellsOfAWrongKey(t *testing.T, carrel binarytest.Carrel) {
	token := carrel.Run(t, "token", "create", "--role=admin")
	alerts := func(d *binarytest.Daemon) string {
		status, answer, err := d.Call(token, "", "GET /alerts", "")
		if check(t, err); status != http.StatusOK {
			t.Fatalf("got %d %s", status, answer)
		}
		return string(answer)
	}
	t.Setenv("CARREL_SECRET", "the first key")
	d := carrel.Serve(t)
	if status, answer, err := d.Call(token, "", "POST /members", `{"last_name": "Lee", "national_id": "123"}`); status != http.StatusCreated {
		t.Fatalf("got %d %s %v", status, answer, err)
	}
	if got := alerts(d); strings.Contains(got, "wrong_secret") {
		t.Errorf("with the right key: %s", got)
	}
	d.Kill()

	t.Setenv("CARREL_SECRET", "another key")
	if got := alerts(carrel.Serve(t)); !strings.Contains(got, "wrong_secret") {
		t.Errorf("with the wrong key: %s", got)
	}
	said, err := carrel.Command("verify").CombinedOutput()
	if err == nil || !strings.Contains(string(said), "Set CARREL_SECRET") || strings.Contains(string(said), "backup") {
		t.Errorf("verify: %v: %s", err, said)
	}
}
