package daemondb_test

import (
	"slices"
	"testing"

	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

// handled lists the columns that name a member without a cascading key. Merging and erasing rewrite each, as storagetest checks.
var handled = []string{
	"carrel_accounts.member_id", "carrel_audit.actor_id", "carrel_audit.member_id", "carrel_entry_details.actor_id",
	"carrel_holds.member_id", "carrel_keys.member_ids", "carrel_loans.member_id", "carrel_policies.applied_by_id",
}

// A new table that refers to members fails this test until erasing reaches it.
func TestErasureReachesEveryTableThatNamesAMember(t *testing.T) {
	db, err := daemondb.Open(t.Context(), testdb.SQLite(t))
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	var unreached []string
	err = db.NewRaw(`SELECT t.name || '.' || c.name FROM sqlite_schema t JOIN pragma_table_info(t.name) c
		LEFT JOIN pragma_foreign_key_list(t.name) k ON k."from" = c.name
		WHERE t.type = 'table' AND coalesce(k.on_delete, '') NOT IN ('CASCADE', 'SET NULL')
		AND (k."table" = 'carrel_members' OR c.name LIKE '%member_id%' OR c.name LIKE '%actor_id' OR c.name LIKE '%by_id') ORDER BY 1`).Scan(t.Context(), &unreached)
	if err != nil || !slices.Equal(unreached, handled) {
		t.Errorf("got %q and %v, want %q", unreached, err, handled)
	}
}
