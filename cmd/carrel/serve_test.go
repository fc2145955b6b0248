package main

import (
	"io"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/cmd/internal/binarytest"
	"github.com/carrel-ils/carrel/cmd/internal/testenv"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

// TestTheBuiltProgram links it once for all its parts.
func TestTheBuiltProgram(t *testing.T) {
	built := binarytest.Build(t)
	t.Run("HTTPS", func(t *testing.T) { servesHTTPS(t, built.On(t, testdb.SQLite(t))) })
	t.Run("Metrics", func(t *testing.T) { servesMetricsApart(t, built.On(t, testdb.SQLite(t))) })
	t.Run("Key", func(t *testing.T) { tellsOfAWrongKey(t, built.On(t, testdb.SQLite(t))) })
	t.Run("Docs", func(t *testing.T) { followsTheDocs(t, built) })
}

func servesHTTPS(t *testing.T, carrel binarytest.Carrel) {
	certificate := testenv.Loopback(t)
	wantRefusal(t, carrel, "The certificate and its key cannot be used.", "--tls-cert", certificate.File, "--tls-key", certificate.File)

	t.Setenv("CARREL_ADMIN_NAME", "head")
	t.Setenv("CARREL_ADMIN_PASSWORD", "a quiet corner")
	d := carrel.Serve(t, "--tls-cert", certificate.File, "--tls-key", certificate.KeyFile)
	if !strings.Contains(d.Said, "Open https://"+d.Address) {
		t.Errorf("it printed %q", d.Said)
	}
	client := &http.Client{Transport: &http.Transport{TLSClientConfig: certificate.Client, ForceAttemptHTTP2: true}}
	wantPage(t, client, "https://"+d.Address+"/api/v1/titles", http.StatusOK, `"total":0`)
	if header := wantPage(t, client, "https://"+d.Address+"/", http.StatusOK, "<html"); header.Get("Strict-Transport-Security") != "max-age=15552000" {
		t.Errorf("the headers are %v", header)
	}
	wantPage(t, http.DefaultClient, "http://"+d.Address+"/", http.StatusBadRequest, "HTTP request to an HTTPS server")
}

func servesMetricsApart(t *testing.T, carrel binarytest.Carrel) {
	d := carrel.Serve(t, "--metrics-listen=127.0.0.1:0")
	said := regexp.MustCompile(`Metrics are served at http://(127\.0\.0\.1:\d+)/metrics`).FindStringSubmatch(d.Said)
	if said == nil {
		t.Fatalf("it printed %q", d.Said)
	}
	wantPage(t, http.DefaultClient, "http://"+d.Address+"/metrics", http.StatusUnauthorized, "unauthenticated")
	wantPage(t, http.DefaultClient, "http://"+said[1]+"/metrics", http.StatusOK, "\ncarrel_database_up 1\n")
	wantPage(t, http.DefaultClient, "http://"+said[1]+"/api/v1/titles", http.StatusNotFound, "not found")
	wantRefusal(t, carrel, "choose another with --metrics-listen", "--metrics-listen", said[1])
}

func wantRefusal(t *testing.T, carrel binarytest.Carrel, reason string, flags ...string) {
	t.Helper()
	d, err := binarytest.Start(t, carrel.ServeCommand(flags...))
	if d != nil || !strings.Contains(err.Error(), "exit status 1") || !strings.Contains(err.Error(), reason) {
		t.Errorf("serve %q: got %v, want %q", flags, err, reason)
	}
}

func wantPage(t *testing.T, client *http.Client, address string, status int, says string) http.Header {
	t.Helper()
	response, err := client.Get(address)
	check(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != status || !strings.Contains(string(body), says) {
		t.Errorf("%s: got %s %.300s %v, want %d %s", address, response.Status, body, err, status, says)
	}
	return response.Header
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
