package daemon_test

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/daemon/daemontest"
	"github.com/carrel-ils/carrel/cmd/internal/front"
	"github.com/carrel-ils/carrel/cmd/internal/testenv"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func scrape(t *testing.T, d daemontest.Running, token string) (int, string) {
	request, response := httptest.NewRequest(http.MethodGet, "/metrics", nil), httptest.NewRecorder()
	request.Header.Set("Authorization", "Bearer "+token)
	d.Daemon.Handler().ServeHTTP(response, request)
	return response.Code, response.Body.String()
}

func TestMetricsAndLogsCountWorkAndNameNobody(t *testing.T) {
	library := apptest.Open(t, testdb.SQLite(t), "public")
	logFile, err := os.Create(filepath.Join(t.TempDir(), "log"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = logFile.Close() })
	library.Log = slog.New(front.WithRequestIDs(slog.NewTextHandler(logFile, &slog.HandlerOptions{Level: slog.LevelDebug})))
	d := daemontest.Start(t, library)
	token := d.Token(t, role.Admin, "")
	d.Call(t, token, "POST /members", `{"card": "private", "last_name": "private"}`)
	d.Call(t, token, "POST /titles", `{"title": "private", "copies": [{"barcode": "private"}]}`)
	for range 2 {
		d.Call(t, token, "POST /checkouts", `{"card": "private", "barcode": "private"}`)
	}
	for _, path := range []string{"/members/private", "/titles?q=private", "/private"} {
		d.Call(t, token, "GET "+path, "")
	}

	if status, _ := scrape(t, d, ""); status != http.StatusUnauthorized {
		t.Errorf("without a token: %d", status)
	}
	_, metrics := scrape(t, d, token)
	logged, _ := os.ReadFile(logFile.Name())
	all := metrics + string(logged)
	for _, want := range []string{
		`carrel_changes_total{action="loan.checked_out"} 1`, `carrel_refusals_total{code="already_borrowed"} 1`, "carrel_database_up 1", "go_sql_open_connections",
		`carrel_http_requests_total{route="POST /api/v1/checkouts",status="409"} 1`, "request_id=",
	} {
		if !strings.Contains(all, want) {
			t.Errorf("%s is missing", want)
		}
	}
	if leak := regexp.MustCompile(".*(private|" + token + ").*").FindString(all); leak != "" {
		t.Errorf("this names someone: %s", leak)
	}

	promtool := testenv.Program(t, "promtool")
	for _, args := range [][]string{{"metrics"}, {"rules", filepath.Join(testenv.Root(t), "examples", "deploy", "alerts.yaml")}} {
		check := exec.Command(promtool, append([]string{"check"}, args...)...)
		check.Stdin = strings.NewReader(metrics)
		if output, err := check.CombinedOutput(); err != nil {
			t.Errorf("promtool check %s: %v\n%s", args[0], err, output)
		}
	}
}
