// Package daemontest runs a whole daemon on loopback, for a test.
package daemontest

import (
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/carrel-ils/carrel/cmd/internal/api"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/daemon"
	"github.com/carrel-ils/carrel/cmd/internal/tokens"
	"github.com/carrel-ils/carrel/policy/role"
)

// Running is a daemon that serves until its test ends.
type Running struct {
	apptest.Library
	Daemon *daemon.Daemon
	URL    string
	// Printed is what the daemon told its operator while it was assembled.
	Printed string
}

// Start runs a daemon with the flags of carrel serve.
func Start(t testing.TB, library apptest.Library, flags ...string) Running {
	t.Helper()
	var config daemon.Config
	if _, err := kong.Must(&config).Parse(append([]string{"--listen=127.0.0.1:0"}, flags...)); err != nil {
		t.Fatal(err)
	}
	var printed strings.Builder
	d, err := daemon.New(t.Context(), library.App, config, &printed)
	if err != nil {
		t.Fatal(err)
	}
	running, stopped := Running{library, d, "http://" + d.Addr().String(), printed.String()}, make(chan error)
	go func() { stopped <- d.Run(t.Context()) }()
	t.Cleanup(func() {
		http.DefaultClient.CloseIdleConnections()
		if err := <-stopped; err != nil {
			t.Error(err)
		}
	})
	return running
}

// Token makes an API token. card may be empty.
func (r Running) Token(t testing.TB, granted role.Role, card string) string {
	t.Helper()
	secret, err := tokens.Create(t.Context(), r.App, "test", granted, card)
	if err != nil {
		t.Fatal(err)
	}
	return secret
}

// Call makes an API request, such as "POST /checkouts", and returns the status and the body. headers are names and values in turn.
func (r Running) Call(t testing.TB, token, pattern, body string, headers ...string) (int, string) {
	t.Helper()
	method, path, _ := strings.Cut(pattern, " ")
	request, err := http.NewRequestWithContext(t.Context(), method, r.URL+api.Prefix+path, strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	for pair := range slices.Chunk(headers, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return response.StatusCode, string(answer)
}
