package sip2_test

import (
	"bufio"
	"crypto/tls"
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/daemon/daemontest"
	"github.com/carrel-ils/carrel/cmd/internal/testenv"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

// TestInTheDaemon goes from a terminal made through the API, over TLS, to a member's real password and its throttle.
func TestInTheDaemon(t *testing.T) {
	certificate := testenv.Loopback(t)
	d := daemontest.Start(t, apptest.Open(t, testdb.SQLite(t), "public"),
		"--sip2-listen=127.0.0.1:0", "--sip2-tls-cert="+certificate.File, "--sip2-tls-key="+certificate.KeyFile)
	admin := d.Token(t, role.Admin, "")
	call := func(pattern, body string, status int, want string) {
		t.Helper()
		if got, answer := d.Call(t, admin, pattern, body, "Idempotency-Key", pattern+body); got != status || !strings.Contains(answer, want) || strings.Contains(answer, "0123456789") {
			t.Fatalf("%s gave %d %s", pattern, got, answer)
		}
	}
	call("POST /terminals", `{"name": "kiosk", "password": "short"}`, 422, "20 to 200")
	for range 2 {
		call("POST /terminals", `{"name": "kiosk", "password": "0123456789abcdefghij"}`, 201, `"encoding":"utf-8"`)
	}
	call("PUT /terminals/kiosk", `{"require_pin": true}`, 200, `"require_pin":true`)
	call("POST /members", `{"card": "P1", "last_name": "Lund"}`, 201, `"id":1`)
	if _, err := d.Daemon.Logins.SetPassword(t.Context(), 1, "a quiet corner"); err != nil {
		t.Fatal(err)
	}

	conn, err := tls.Dial("tcp", regexp.MustCompile(`SIP2 is served at (\S+)\.`).FindStringSubmatch(d.Printed)[1], certificate.Client)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	replies := bufio.NewReader(conn)
	ask := func(request, want string) {
		t.Helper()
		fmt.Fprint(conn, request, "\r")
		if reply, err := replies.ReadString('\r'); !strings.Contains(reply, want) {
			t.Fatalf("%q got %q, %v; want %q", request, reply, err, want)
		}
	}
	const status = "2300020270104    100000AAP1|AD"
	ask("9300CNkiosk|CO0123456789abcdefghij|", "941")
	ask(status+"|", "CQN|AFA PIN is needed.")
	for range 8 {
		ask(status+"guess|", "CQN|AFThe PIN is wrong.")
	}
	ask(status+"a quiet corner|", "CQN|AFThere have been too many wrong tries.")
	d.Clock.Add(16 * time.Minute)
	ask(status+"a quiet corner|", "AELund|BLY|CQY|")
	call("GET /terminals", "", 200, `"last_login_at":"2027-01-04T10:00:00Z"`)
	call("DELETE /terminals/kiosk", "", 200, "kiosk")
	call("GET /terminals", "", 200, `"total":0`)
}
