package backup_test

import (
	"bytes"
	"compress/gzip"
	"crypto/rand"
	"encoding/hex"
	"errors"
	"fmt"
	"image"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	gocmp "github.com/google/go-cmp/cmp"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app/apptest"
	"github.com/carrel-ils/carrel/cmd/internal/backup"
	"github.com/carrel-ils/carrel/cmd/internal/tokens"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func get[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// busyLibrary has a loan, a ledger with a reversal, a photo, a token, and the id of a member who is gone.
func busyLibrary(t *testing.T, location string) apptest.Library {
	ctx, l := t.Context(), apptest.Open(t, location, "public")
	get(l.Library.AddTitle(ctx, circulation.AddTitleRequest{TitleDetails: catalog.TitleDetails{Name: "Cien años \"\\ ? $1 \u2028"}, Copies: make([]catalog.CopyDetails, 2)}))
	for i := range 3 {
		get(l.Library.AddMember(ctx, circulation.AddMemberRequest{Details: members.Details{LastName: "Lee"}, NationalID: members.NationalID(fmt.Sprint(i))}))
	}
	var photo bytes.Buffer
	get(0, png.Encode(&photo, image.NewGray(image.Rect(0, 0, 9, 9))))
	get(l.Library.SetPhoto(ctx, circulation.SetPhotoRequest{Card: "000001", Photo: photo.Bytes()}))
	get(l.Library.CheckOut(ctx, circulation.CheckOutRequest{Card: "000001", Barcode: "B0000001"}))
	charge := get(l.Library.Charge(ctx, circulation.ChargeRequest{Card: "000002", Amount: money.MustParse("5")}))
	get(l.Library.Pay(ctx, circulation.PayRequest{Card: "000002", Amount: money.MustParse("2")}))
	get(l.Library.Reverse(ctx, circulation.ReverseRequest{EntryID: charge.ID, Amount: money.MustParse("1")}))
	get(l.Library.EraseMember(ctx, circulation.EraseMemberRequest{Card: "000003"}))
	get(tokens.Create(ctx, l.App, "kiosk", role.Clerk, ""))
	return l
}

func write(t *testing.T, l apptest.Library) []byte {
	var file bytes.Buffer
	get(backup.Write(t.Context(), l.App, &file))
	return file.Bytes()
}

func restore(t *testing.T, l apptest.Library, file []byte) error {
	_, err := backup.Restore(t.Context(), l.App, bytes.NewReader(file), int64(len(file)))
	return err
}

func unpacked(file []byte) string {
	return string(get(io.ReadAll(get(gzip.NewReader(bytes.NewReader(file))))))
}

// edited returns a backup with other text, and a checksum that fits.
func edited(file []byte, old, replacement string) []byte {
	var out bytes.Buffer
	packed := gzip.NewWriter(&out)
	get(io.WriteString(packed, regexp.MustCompile(old).ReplaceAllString(unpacked(file), replacement)))
	get(0, packed.Close())
	return out.Bytes()
}

// content leaves out the order of rows, which is each database's own for keys of text.
func content(file []byte) []string { return slices.Sorted(strings.Lines(unpacked(file))) }

func TestABackupRestoresIntoEitherDatabase(t *testing.T) {
	testdb.Each(t, func(t *testing.T, source string) {
		from := busyLibrary(t, source)
		file := write(t, from)
		apptest.Each(t, "college", func(t *testing.T, to apptest.Library) {
			get(tokens.Create(t.Context(), to.App, "made before the restore", role.Admin, ""))
			if err := restore(t, to, file); err != nil {
				t.Fatal(err)
			}
			if diff := gocmp.Diff(content(file), content(write(t, to))); diff != "" {
				t.Error(diff)
			}
			ctx := t.Context()
			if found := get(to.Library.Search(ctx, circulation.SearchRequest{Query: catalog.Query{Text: "anos"}})); found.Total != 1 {
				t.Errorf("search found %d titles", found.Total)
			}
			if m := get(to.Library.AddMember(ctx, circulation.AddMemberRequest{Details: members.Details{LastName: "New"}})); m.ID != 4 || m.Card != "000004" {
				t.Errorf("the next member has id %d and card %s", m.ID, m.Card)
			}
			if receipt := get(to.Library.Pay(ctx, circulation.PayRequest{Card: "000002", Amount: money.MustParse("2")})); receipt.Receipt != 2 || !receipt.Owes.IsZero() {
				t.Errorf("the next receipt is %+v", receipt)
			}
			get(to.Library.CheckIn(ctx, circulation.CheckInRequest{Barcode: "B0000001"}))
			// The key for national ids was left behind, which is no fault of the data.
			if result := get(to.Library.Verify(ctx)); !result.OK || len(result.Warnings) != 1 {
				t.Errorf("%+v", result)
			}
			if to.Library.CheckSecret(ctx) == nil || from.Library.CheckSecret(ctx) != nil {
				t.Error("the key for national ids is misjudged")
			}
		})
	})
}

func TestARestoredLibraryCanMoveAgain(t *testing.T) {
	file := write(t, busyLibrary(t, testdb.SQLite(t)))
	for i, location := range []string{testdb.SQLite(t), testdb.Postgres(t)} {
		l := apptest.Open(t, location, "public")
		get(0, restore(t, l, file))
		get(l.Library.CheckIn(t.Context(), circulation.CheckInRequest{Barcode: "B0000001"}))
		get(l.Library.CheckOut(t.Context(), circulation.CheckOutRequest{Card: "000001", Barcode: "B0000001"}))
		if file = write(t, l); !regexp.MustCompile(fmt.Sprintf(`"carrel_loans".*"last_id":%d}`, i+2)).MatchString(unpacked(file)) {
			t.Errorf("the backup does not record loan %d as the last", i+2)
		}
	}
}

func TestNoTableIsLeftOut(t *testing.T) {
	apptest.Each(t, "public", func(t *testing.T, l apptest.Library) {
		query := "SELECT name FROM sqlite_schema WHERE type = 'table'"
		if l.DB.Postgres {
			query = "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()"
		}
		var tables []string
		get(0, l.DB.NewRaw(query).Scan(t.Context(), &tables))
		rebuilt := regexp.MustCompile(`^(sqlite_\w+|(carrel|daemon)_migrations|carrel_trigrams(_known|_data|_idx|_docsize|_config)?)$`)
		file := unpacked(write(t, l))
		for _, table := range tables {
			if strings.Contains(file, `{"table":"`+table+`"`) == rebuilt.MatchString(table) {
				t.Errorf("%s must be either in a backup, or rebuilt by a restore", table)
			}
		}
	})
}

// laterRelease renames, rewrites, moves and drops, none of which can be had by loading rows under their old names.
const laterRelease = `
ALTER TABLE daemon_tokens RENAME COLUMN name TO label;
UPDATE daemon_tokens SET label = upper(label);
CREATE TABLE daemon_surnames (id BIGINT PRIMARY KEY, surname TEXT NOT NULL);
INSERT INTO daemon_surnames SELECT id, last_name FROM carrel_members WHERE id = 2;
DROP TABLE daemon_backup_state;`

func TestABackupRestoresAcrossALaterMigration(t *testing.T) {
	file, series := write(t, busyLibrary(t, testdb.SQLite(t))), t.TempDir()
	get(0, os.CopyFS(series, os.DirFS("../daemondb/migrations")))
	next := filepath.Join(series, fmt.Sprintf("%04d", len(get(os.ReadDir(series)))+1))
	get(0, os.CopyFS(next, fstest.MapFS{"later.sql": {Data: []byte(laterRelease)}}))
	apptest.Each(t, "college", func(t *testing.T, l apptest.Library) {
		get(0, l.DB.Migrate(t.Context(), os.DirFS(series)))
		if err := restore(t, l, edited(file, `{"table":"daemon_terminals".*\n`, "")); !errors.Is(err, fault.InvalidFile) {
			t.Errorf("with a table gone: %v", err)
		}
		get(0, restore(t, l, file))
		var label, surname string
		get(0, l.DB.NewRaw("SELECT label, surname FROM daemon_tokens, daemon_surnames").Scan(t.Context(), &label, &surname))
		if label != "KIOSK" || surname != "Lee" {
			t.Errorf("got %q and %q", label, surname)
		}
		if m := get(l.Library.AddMember(t.Context(), circulation.AddMemberRequest{Details: members.Details{LastName: "New"}})); m.ID != 4 {
			t.Errorf("the next member has id %d", m.ID)
		}
		if result := get(l.Library.Verify(t.Context())); !result.OK {
			t.Errorf("%+v", result)
		}
		if left := get(os.ReadDir(l.DataDir)); len(left) > 0 {
			t.Errorf("%v is left behind", left)
		}
		if err := restore(t, apptest.Open(t, testdb.SQLite(t), "public"), write(t, l)); !errors.Is(err, fault.NewerDatabase) {
			t.Errorf("back into the earlier format: %v", err)
		}
	})
}

func TestARefusedRestoreChangesNothing(t *testing.T) {
	file := write(t, busyLibrary(t, testdb.SQLite(t)))
	flipped := func(at int) []byte {
		damaged := slices.Clone(file)
		damaged[at] ^= 0x10
		return damaged
	}
	apptest.Each(t, "public", func(t *testing.T, l apptest.Library) {
		before := content(write(t, l))
		for name, damaged := range map[string][]byte{
			"empty": nil, "not a backup": []byte("title\nEmma\n"), "cut in half": file[:len(file)/2], "cut by a byte": file[:len(file)-1], "twice": slices.Concat(file, file),
			"flipped early": flipped(40), "flipped": flipped(len(file) / 2), "flipped checksum": flipped(len(file) - 6),
			"no end":         edited(file, `{"end".*\n`, ""),
			"no formats":     edited(file, `"formats":{.*?}`, `"formats":{}`),
			"a row gone":     edited(file, `\["receipt",.*\n`, ""),
			"a table gone":   edited(file, `{"table":"daemon_terminals".*\n`, ""),
			"another table":  edited(file, `daemon_terminals`, `daemon_terminals\"; --`),
			"a repeated key": edited(file, `\["receipt",`, `["card",`),
			"a lost parent":  edited(file, `\[1,"image/png"|\[1,"image/jpeg"`, `[99,"image/png"`),
		} {
			if err := restore(t, l, damaged); !errors.Is(err, fault.InvalidFile) {
				t.Errorf("%s: %v", name, err)
			}
		}
		if after := content(write(t, l)); !slices.Equal(before, after) {
			t.Error(gocmp.Diff(before, after))
		}
		get(l.Library.AddMember(t.Context(), circulation.AddMemberRequest{Details: members.Details{LastName: "First"}}))
		before = content(write(t, l))
		if err := restore(t, l, file); err == nil || !strings.Contains(err.Error(), "not empty") || !slices.Equal(before, content(write(t, l))) {
			t.Errorf("into a library with a member: %v", err)
		}
	})
}

// meddler changes the library each time that the backup writes.
type meddler struct {
	bytes.Buffer
	change func()
}

func (m *meddler) Write(data []byte) (int, error) {
	m.change()
	return m.Buffer.Write(data)
}

func TestABackupIsOneStateWhileLendingGoesOn(t *testing.T) {
	testdb.Each(t, func(t *testing.T, location string) {
		ctx, l := t.Context(), busyLibrary(t, location)
		// Text that does not compress fills the backup's buffers before it has reached the loans.
		for range 30 {
			noise := make([]byte, 9000)
			get(rand.Read(noise))
			get(l.Library.AddTitle(ctx, circulation.AddTitleRequest{TitleDetails: catalog.TitleDetails{Name: "Noise", Notes: hex.EncodeToString(noise)}}))
		}
		want, changes := content(write(t, l)), 0
		file := &meddler{change: func() {
			get(l.Library.CheckOut(ctx, circulation.CheckOutRequest{Card: "000002", Barcode: "B0000002"}))
			get(l.Library.CheckIn(ctx, circulation.CheckInRequest{Barcode: "B0000002"}))
			changes++
		}}
		get(backup.Write(ctx, l.App, file))
		rows := func(lines []string) []string {
			return slices.DeleteFunc(lines, func(line string) bool { return line[0] != '[' })
		}
		if changes < 2 || !slices.Equal(rows(want), rows(content(file.Bytes()))) {
			t.Errorf("after %d changes, the backup is not the library as it was", changes)
		}
	})
}
