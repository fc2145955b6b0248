package outbound

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/policy/fault"
)

// Nothing in this file opens a connection.

func TestTLSIsNeededOffThisMachine(t *testing.T) {
	for address, want := range map[string]bool{
		"smtp://127.0.0.1:25": false, "smtp://localhost": false, "smtp://[::1]:25": false,
		"smtps://localhost": true, "smtp://mail.invalid": true, "smtp://localhost.invalid": true, "smtp://127.0.0.1.invalid": true,
	} {
		s, err := NewSMTP(SMTPConfig{URL: address, From: "library@example.org"})
		if err != nil || s.needsTLS != want || s.tls.InsecureSkipVerify == want {
			t.Errorf("%s: %+v, %v", address, s, err)
		}
	}
}

func TestWrongMailSettingsAreNamed(t *testing.T) {
	const from, server = "library@example.org", "smtp://localhost"
	for config, field := range map[SMTPConfig]string{
		{From: from}:                                      "smtp_url",
		{From: from, URL: "localhost:25"}:                 "smtp_url",
		{From: from, URL: "http://a:hunter2@localhost"}:   "smtp_url",
		{From: from, URL: "smtp://a:hunter2/x@localhost"}: "smtp_url",
		{From: from, URL: "smtp://localhost:99999"}:       "smtp_url",
		{From: from, URL: "smtp://a@localhost"}:           "smtp_password",
		{From: from, URL: server, Password: "hunter2"}:    "smtp_password",
		{URL: server}: "mail_from",
		{From: from, URL: server, CAFile: "config_test.go"}: "smtp_ca",
	} {
		if _, err := NewSMTP(config); err == nil || fault.From(err).Field != field || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%+v: %v, want a fault in %s", config, err, field)
		}
	}
}

func TestTwilioNeedsEverySetting(t *testing.T) {
	if _, err := NewTwilio(TwilioConfig{}); err == nil || len(fault.From(err).All()) != 4 {
		t.Errorf("got %v", err)
	}
}

func TestCheckURL(t *testing.T) {
	for address, ok := range map[string]bool{
		"https://hooks.invalid/a?b=c": true, "http://127.0.0.1:9/": true, "http://localhost/": true,
		"http://hooks.invalid/": false, "https://a:b@hooks.invalid/": false, "ftp://localhost/": false, "https://": false, "hooks": false, "": false,
	} {
		if bad := CheckURL("url", address); (bad == nil) != ok {
			t.Errorf("%q: %v", address, bad)
		}
	}
}

func TestRetryAfter(t *testing.T) {
	now := time.Date(2027, time.January, 4, 10, 0, 0, 0, time.UTC)
	for value, want := range map[string]time.Duration{"": 0, "-5": 0, "90": 90 * time.Second, "999999": time.Hour, "Mon, 04 Jan 2027 10:02:00 GMT": 2 * time.Minute, "Mon, 04 Jan 2027 09:00:00 GMT": 0} {
		if got := RetryAfter(http.Header{"Retry-After": {value}}, now); got != want {
			t.Errorf("%q: %v, want %v", value, got, want)
		}
	}
}

func TestPhoneNumber(t *testing.T) {
	for _, c := range []struct{ written, code, want string }{
		{"+44 (0)7700 900123", "", "+447700900123"}, {"0044 7700 900123", "1", "+447700900123"}, {"07700 900123", "44", "+447700900123"},
		{"(202) 555-0142", "1", "+12025550142"}, {"1-202-555-0142", "1", "+12025550142"},
		{"555-0142", "1", ""}, {"07700 900123", "", ""}, {"202 555 0142 x3", "1", ""}, {"", "44", ""}, {"none", "44", ""},
	} {
		if got, ok := PhoneNumber(c.written, c.code); got != c.want || ok != (c.want != "") {
			t.Errorf("%q in %q: %q, want %q", c.written, c.code, got, c.want)
		}
	}
}
