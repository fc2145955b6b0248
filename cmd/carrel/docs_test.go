package main

import (
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/carrel-ils/carrel/cmd/internal/binarytest"
	"github.com/carrel-ils/carrel/cmd/internal/outbound/outboundtest"
	"github.com/carrel-ils/carrel/cmd/internal/testenv"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

// followsTheDocs types the docs' commands into a shell, in one folder and in this order. The blocks that are left out
// build Carrel, or need Stripe or an identity provider; cmd/internal/promises still parses those.
func followsTheDocs(t *testing.T, built binarytest.Carrel) {
	if runtime.GOOS == "windows" {
		t.Skip("the docs' commands are for a Unix shell")
	}
	testenv.Program(t, "curl")
	r := newReader(t, built)
	r.follow(t, "README.md", "go run ./cmd/carrel serve --demo", "This is a sample library")
	r.follow(t, "README.md", "carrel policy apply public", "Added 2 titles and 2 copies", "Added 1 member", "/setup")
	r.follow(t, "README.md", "TOKEN=", `"barcode":"B0000042"`, `"due":"`)
	r.follow(t, "docs/api.md", "carrel token create", "front desk script")
	r.follow(t, "docs/importing.md", "carrel import catalog", "Would add 1 title", "Added 1 title", "Added 1 member", "Added 1 loan")
	r.follow(t, "docs/importing.md", "carrel export catalog", "<collection", "Morgan", "B0000042")
	r.follow(t, "docs/policy-tools.md", "carrel policy show", "Longer loans for faculty")
	r.follow(t, "docs/policy-tools.md", "carrel policy explain", "Loan 1 (open)", "to the class child")
	r.follow(t, "docs/security.md", "--tls-cert", "Open https://library.example.org")
	r.follow(t, "docs/sip2.md", "carrel terminal create", "SIP2 is served at 127.0.0.1:")
	r.follow(t, "docs/login.md", "carrel serve --card-login")
	r.follow(t, "docs/backup.md", "carrel restore library.backup", "Restored the library", "3 titles and 2 members")
	t.Run("mail and webhooks", func(t *testing.T) {
		mail := outboundtest.NewMailServer(t, outboundtest.MailOptions{Password: "the password"})
		hook := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
		defer hook.Close()
		r.standIns = append(r.standIns, "mail.example.org:587", mail.Addr, "https://app.example.org", hook.URL)
		r.follow(t, "docs/notices.md", "carrel notices test")
		if letters := mail.Take(); len(letters) == 0 || letters[0].To != "you@example.org" {
			t.Errorf("the mail server took %+v", letters)
		}
		r.follow(t, "docs/webhooks.md", "carrel webhook add", "whsec_", hook.URL)
	})
	t.Run("Postgres", func(t *testing.T) {
		r.env = append(r.env, "POSTGRES="+testdb.Postgres(t))
		r.standIns = append(r.standIns, "postgres://carrel@db.example.org/carrel", `"$POSTGRES"`)
		r.follow(t, "docs/backup.md", "carrel backup - ", "Restored the library", "3 titles and 2 members")
	})
}

// reader is someone at a shell, with the files that the docs name.
type reader struct {
	dir string
	env []string
	// standIns are pairs: an address or a file in the docs, and the test's own.
	standIns []string
	// daemon is the last one started, which runs until the next.
	daemon *binarytest.Daemon
}

func newReader(t *testing.T, built binarytest.Carrel) *reader {
	programs, certificate := t.TempDir(), testenv.Loopback(t)
	check(t, os.Symlink(built.Command().Path, filepath.Join(programs, "carrel")))
	r := &reader{
		dir: t.TempDir(),
		env: []string{"PATH=" + programs + ":" + os.Getenv("PATH"), "HOME=" + t.TempDir(), "TMPDIR=" + t.TempDir(), "CARREL_LISTEN=127.0.0.1:0"},
		standIns: []string{
			"go run ./cmd/carrel", "carrel", "listen :443", "listen 127.0.0.1:0", "listen :6001", "listen 127.0.0.1:0",
			"chain.pem", certificate.File, "key.pem", certificate.KeyFile, "http://127.0.0.1:8080", `"http://$DAEMON"`,
		},
	}
	scenarios, err := os.ReadFile(filepath.Join(testenv.Root(t), "examples", "scenarios", "holds.yaml"))
	check(t, err)
	for name, content := range map[string]string{
		"books.csv":      "title,isbn,barcode,item type,branch\nClassical Mythology,0195153448,B0000042,book,main\nEmma,,B0000043,dvd,main\n",
		"borrowers.csv":  "card,name\n000001,Mark Morgan\n",
		"students.csv":   "card,name,class\n000002,Ann Lee,UG\n",
		"loans.csv":      "card,barcode,due\n000002,B0000043,2099-01-31\n",
		"scenarios.yaml": string(scenarios),
	} {
		check(t, os.WriteFile(filepath.Join(r.dir, name), []byte(content), 0o600))
	}
	workbook := excelize.NewFile()
	check(t, workbook.SetSheetCol("Sheet1", "A1", &[]string{"title", "Persuasion"}))
	check(t, workbook.SaveAs(filepath.Join(r.dir, "books.xlsx")))
	return r
}

// follow runs the first block of a page that has marker in it. Each line must succeed, and together they must print all of says.
func (r *reader) follow(t *testing.T, page, marker string, says ...string) {
	t.Helper()
	var printed, variables string
	for _, line := range r.commands(t, page, marker) {
		if assignment.MatchString(line) {
			variables += line + "\n"
			continue
		}
		output, err := r.run(t, variables, line)
		if printed += output; err != nil {
			t.Fatalf("%s: %s: %v\n%s", page, line, err, output)
		}
	}
	for _, want := range says {
		if !strings.Contains(printed, want) {
			t.Errorf("%s: %q is not in what was printed:\n%s", page, want, printed)
		}
	}
}

var (
	shellBlock = regexp.MustCompile("(?s)```sh\r?\n(.*?)```")
	assignment = regexp.MustCompile(`^(export )?\w+=`)
	// ownAddress matches those that a test may use. Carrel only prints its base URL.
	ownAddress = regexp.MustCompile(`--base-url \S+|\w+://(\w+@)?(127\.0\.0\.1:|\$DAEMON)`)
)

// commands leaves out those of Go, and refuses one that would reach beyond the test's own servers.
func (r *reader) commands(t *testing.T, page, marker string) (lines []string) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(testenv.Root(t), page))
	check(t, err)
	blocks := shellBlock.FindAllStringSubmatch(string(text), -1)
	i := slices.IndexFunc(blocks, func(block []string) bool { return strings.Contains(block[1], marker) })
	if i < 0 {
		t.Fatalf("%s has no commands with %q", page, marker)
	}
	for line := range strings.Lines(strings.NewReplacer(r.standIns...).Replace(blocks[i][1])) {
		switch line = strings.TrimSpace(line); {
		case line == "" || line[0] == '#' || strings.HasPrefix(line, "go "):
		case strings.Contains(ownAddress.ReplaceAllString(line, ""), "://") || strings.Contains(line, "listen :"):
			t.Fatalf("%s: an address needs a stand-in: %s", page, line)
		default:
			lines = append(lines, line)
		}
	}
	return lines
}

func (r *reader) run(t *testing.T, variables, line string) (printed string, err error) {
	shell := func(script string) *exec.Cmd {
		command := exec.Command("sh", "-ec", variables+script)
		command.Dir, command.Env = r.dir, r.env
		return command
	}
	if !strings.HasPrefix(line, "carrel serve") {
		output, err := shell(line).CombinedOutput()
		return string(output), err
	}
	if r.daemon != nil {
		r.daemon.Kill()
	}
	if r.daemon, err = binarytest.Start(t, shell("exec "+line)); err != nil {
		return "", err
	}
	r.env = append(r.env, "DAEMON="+r.daemon.Address)
	return r.daemon.Said, nil
}
