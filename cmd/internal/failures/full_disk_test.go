package failures

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/carrel-ils/carrel/cmd/internal/binarytest"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

// outOfSpace lets no file grow past 2 MiB, which to the daemon is a disk that fills up.
func outOfSpace(t *testing.T, carrel binarytest.Carrel) {
	token := adminToken(t, carrel)
	d := serveWithin(t, carrel, "-f 4096")
	added := addUntilRefused(t, d, token)
	d.Kill()
	wantTitles(t, carrel, added)
}

// postgresOutOfSpace fills the disk that holds the tables, and then frees it. The server's log is on another.
func postgresOutOfSpace(t *testing.T, carrel binarytest.Carrel) {
	disk, server := smallDisk(t), testdb.StartPostgres(t)
	db, err := sql.Open("pgx", server.URL)
	check(t, err)
	defer db.Close()
	for _, statement := range []string{"CREATE TABLESPACE small LOCATION '" + disk + "'", "ALTER DATABASE postgres SET default_tablespace = small"} {
		_, err = db.Exec(statement)
		check(t, err)
	}
	carrel = carrel.On(t, server.URL)
	token, d, ballast := adminToken(t, carrel), carrel.Serve(t), filepath.Join(disk, "ballast")
	check(t, addTitle(d, token))
	if err := os.WriteFile(ballast, make([]byte, smallDiskSize), 0o600); !errors.Is(err, syscall.ENOSPC) {
		t.Fatalf("filling the disk: %v", err)
	}
	added := addUntilRefused(t, d, token)
	check(t, os.Remove(ballast))
	check(t, addTitle(d, token))
	wantTitles(t, carrel, added+2)
}

const smallDiskSize = 8 << 20

// smallDisk mounts one in memory, for the user as whom testdb runs Postgres.
func smallDisk(t *testing.T) string {
	needLinux(t)
	dir, err := os.MkdirTemp("", "carrel-disk-")
	check(t, err)
	t.Cleanup(func() { _ = os.Remove(dir) })
	if output, err := exec.Command("mount", "-t", "tmpfs", "-o", fmt.Sprint("uid=65534,mode=700,size=", smallDiskSize), "tmpfs", dir).CombinedOutput(); err != nil {
		t.Skipf("this needs the right to mount a small disk: %v %s", err, output)
	}
	t.Cleanup(func() { check(t, exec.Command("umount", "--lazy", dir).Run()) })
	return dir
}

var errNoSpace = errors.New("refused for lack of space")

func addTitle(d *binarytest.Daemon, token string) error {
	switch status, answer, err := d.Call(token, "", "POST /titles", fmt.Sprintf(`{"title": "Long", "notes": %q}`, strings.Repeat("n", 20000))); {
	case err != nil || status == http.StatusCreated:
		return err
	case status == http.StatusServiceUnavailable && bytes.Contains(answer, []byte("space")):
		return errNoSpace
	default:
		return fmt.Errorf("got %d %s", status, answer)
	}
}

// addUntilRefused also checks that reading goes on afterwards.
func addUntilRefused(t *testing.T, d *binarytest.Daemon, token string) int {
	for added := range 1000 {
		err := addTitle(d, token)
		if errors.Is(err, errNoSpace) {
			wantStatus(t, d, "/api/v1/titles?limit=1", http.StatusOK)
			return added
		}
		check(t, err)
	}
	t.Fatal("the disk never filled")
	return 0
}

func wantTitles(t *testing.T, carrel binarytest.Carrel, acknowledged int) {
	carrel.Run(t, "verify")
	if found := carrel.Run(t, "search", "--json", "--limit=1"); acknowledged == 0 || !strings.Contains(found, fmt.Sprintf(`"total": %d,`, acknowledged)) {
		t.Errorf("%d titles were acknowledged, but: %.100s", acknowledged, found[strings.LastIndex(found, `"total"`):])
	}
}
