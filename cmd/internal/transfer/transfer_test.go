package transfer_test

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"mime/multipart"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/backup"
	"github.com/carrel-ils/carrel/cmd/internal/daemon/daemontest"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func upload(t *testing.T, v *webtest.Visitor, kind, content string) webtest.Reply {
	t.Helper()
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	file, err := form.CreateFormFile("file", "<b>list.csv")
	if err == nil {
		_, err = io.WriteString(file, content)
	}
	if err = cmp.Or(err, form.WriteField("kind", kind), form.Close()); err != nil {
		t.Fatal(err)
	}
	return v.Send(http.MethodPost, "/admin/import", form.FormDataContentType(), &body)
}

// result waits for an import that runs in the background.
func result(t *testing.T, v *webtest.Visitor, path string) webtest.Reply {
	t.Helper()
	for range 6000 {
		if reply := v.Get(path); reply.Header.Get("Refresh") == "" {
			return reply
		}
		time.Sleep(10 * time.Millisecond)
	}
	t.Fatal("the import did not end")
	return webtest.Reply{}
}

func TestImportFromAPage(t *testing.T) {
	apptest.Each(t, "public", func(t *testing.T, library apptest.Library) {
		d := daemontest.Start(t, library)
		v := webtest.As(t, d, role.Librarian)
		page := upload(t, v, "members", "Nr,Who,Category,Expires,SSN\n7,<i>Ann</i> Lee,K,03/04/2030,900-00-0001\n7,Bo Lee,K,,\n").Want(200, "Say under Columns", "&lt;b&gt;list.csv", "&lt;i&gt;Ann")
		page.Lacks("Import the whole file", "900-00", "--map")
		form := []string{"column0", "card", "column1", "name", "column2", "class", "column3", "expires", "column4", "national_id"}
		v.Post(page.Path, append(form, "do", "import")...).Want(200, "Choose the order of dates", "Class “K”").Lacks("--date-order")
		form = append(form, "date_order", "dmy", "code0", "child")
		v.Post(page.Path, form...).Want(200, "Would add 1 member; 1 row rejected", "<i>Ann</i> Lee child 2030-04-03", "Class “K”")
		if _, err := d.App.Library.Member(t.Context(), circulation.MemberRequest{Card: "7"}); !errors.Is(err, fault.MemberNotFound) {
			t.Fatalf("after the preview: %v", err)
		}

		webtest.As(t, d, role.Admin).Get(page.Path).Want(200, "no longer here")
		for range 2 {
			v.Post(page.Path, append(form, "do", "import", "key", "a double click")...)
		}
		result(t, v, page.Path).Want(200, "Added 1 member; 1 row rejected.", "Line 3 Rejected The card 7 is also on line 2")
		v.Get(page.Path+"/rejected").Want(200, "Nr,Who,Category,Expires,SSN,carrel_problem\n7,Bo Lee,K,,,")
		v.Get("/admin/export/file?kind=members").Want(200, "\ufeffcard,", "7,<i>Ann</i>,,Lee,child,")
		if left, _ := filepath.Glob(filepath.Join(d.DataDir, "*", "*", "source")); len(left) > 0 {
			t.Errorf("the uploaded file was kept: %v", left)
		}
	})
}

func TestWhatCannotBeImportedOrExportedIsExplained(t *testing.T) {
	d := daemontest.Start(t, apptest.Open(t, testdb.SQLite(t), "public"))
	v := webtest.As(t, d, role.Librarian)
	page := upload(t, v, "catalog", "%PDF-1.7").Want(200, "The file is a PDF")
	v.Post(page.Path+"/stop").Want(200, "Nothing was imported.").Lacks("list.csv")
	upload(t, v, "ledger", "x").Want(422, "what the file holds")
	v.Post("/admin/import", "kind", "catalog").Want(422, "No file was sent")
	v.Get("/admin/export/file?kind=members&format=marc").Want(422, "Only the catalogue")
	v.Get("/admin/export/file?kind=ledger&from=2027-02-01&to=2027-01-01").Want(422, "ends before it begins")
	v.Get("/admin/backups/download").Want(403)
}

func TestBackupsFromAPageAndTheAPI(t *testing.T) {
	d := daemontest.Start(t, apptest.Open(t, testdb.SQLite(t), "public"))
	v := webtest.As(t, d, role.Admin)
	v.Get("/admin/backups").Want(200, "None yet", "carrel.key")
	v.Post("/admin/backups").Want(200, "The backup is made.", "Last backup 4 Jan 2027, 10:00", "Next backup 5 Jan 2027, 02:00", "2027-01-04T100000Z.backup")
	if header, err := backup.Check(t.Context(), strings.NewReader(v.Get("/admin/backups/download").Want(200).Body)); err != nil || header.Members != 1 {
		t.Errorf("the download: %+v, %v", header, err)
	}
	d.Clock.Add(time.Minute)
	if status, body := d.Call(t, d.Token(t, role.Admin, ""), "POST /backups", "{}"); status != http.StatusOK || strings.Count(body, `"name"`) != 2 {
		t.Errorf("%d %s", status, body)
	}
}

func TestBatchesThroughTheAPI(t *testing.T) {
	d := daemontest.Start(t, apptest.Open(t, testdb.SQLite(t), "public"))
	token := d.Token(t, role.Librarian, "")
	for _, call := range [][3]string{
		{"POST /imports/titles", `{"titles":[{"title":"Emma","copies":[{"barcode":"1"}]},{"title":""}]}`, `{"rows":[{"outcome":"added","copies":1},{"outcome":"rejected"`},
		{"POST /imports/members", `{"members":[{"card":"7","last_name":"Lee","balance":"2.50","national_id":"900"}]}`, `"charged":true`},
		{"POST /imports/loans", `{"loans":[{"card":"7","barcode":"1","due_on":"2027-02-01"}]}`, `"added"`},
		{"GET /exports/titles?limit=1", "", `"status":"on_loan"`},
		{"GET /exports/members", "", `"balance":"2.50"`},
		{"GET /exports/loans?history=true&cursor=0", "", `"due":"2027-02-01T23:59:59Z"`},
	} {
		// A repeat under the same key gets the first answer.
		for range 2 {
			if status, body := d.Call(t, token, call[0], call[1], "Idempotency-Key", call[0]); status != http.StatusOK || !strings.Contains(body, call[2]) {
				t.Errorf("%s: %d %s", call[0], status, body)
			}
		}
	}
}
