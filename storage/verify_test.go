package storage_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func TestVerifyFindsPlantedDamage(t *testing.T) {
	const entry = "INSERT INTO carrel_entries (account_id, posted_at, type, kind, amount, currency, method, reference, reverses) VALUES "
	for _, damage := range []struct{ check, statements string }{
		{"one_loan", "DROP INDEX carrel_loans_one_for_a_copy; UPDATE carrel_loans SET copy_id = 1, state = 'open', ended_at = NULL, returned_at = NULL"},
		{"database", "DROP INDEX carrel_copies_barcode"},
		{"copy_status", "UPDATE carrel_copies SET status = 'available' WHERE barcode = 'c1'"},
		{"copy_status", "UPDATE carrel_copies SET status = 'on_loan' WHERE barcode = 'c3'"},
		{"copy_status", "UPDATE carrel_copies SET status = 'eaten' WHERE barcode = 'c3'"},
		{"copy_title", "UPDATE carrel_titles SET deleted_at = 1"},
		{"loan_member", "UPDATE carrel_members SET removed_at = 1 WHERE card = 'ann'"},
		{"loan_dates", "UPDATE carrel_loans SET returned_at = NULL"},
		{"loan_fine", "UPDATE carrel_loans SET fine_charged = fine_charged + 1 WHERE state = 'returned'"},
		{"loan_terms", "UPDATE carrel_loans SET stretches = '[' WHERE state = 'open'"},
		{"loan_terms", "UPDATE carrel_loans SET due_at = due_at + 1 WHERE state = 'returned'"},
		{"hold_copy", "UPDATE carrel_holds SET state = 'waiting'"},
		{"hold_copy", "UPDATE carrel_copies SET status = 'available' WHERE barcode = 'c2'"},
		{"hold_state", "UPDATE carrel_holds SET member_id = NULL"},
		{"one_hold", "DROP INDEX carrel_holds_one_for_a_copy; INSERT INTO carrel_holds (title_id, member_id, state, copy_id, pickup_branch, placed_at, suspended_until, reason) VALUES (1, 1, 'ready', 2, '', 1, '', '')"},
		{"ledger_allocation", "INSERT INTO carrel_allocations (credit, debit, amount) VALUES (2, 1, 1)"},
		{"ledger_allocation", "INSERT INTO carrel_allocations (credit, debit, amount) VALUES (1, 2, 0)"},
		{"ledger_balance", "INSERT INTO carrel_allocations (credit, debit, amount) VALUES (2, 1, -1)"},
		{"ledger_reversal", entry + "(1, 1, 'reversal', '', 999, 'USD', 'cash', '', 2)"},
		{"ledger_entry", entry + "(1, 1, 'charge', 'other', 5, 'EUR', '', '', NULL)"},
		{"ledger_entry", "UPDATE carrel_audit SET entry_id = 99 WHERE entry_id = 2"},
		{"receipt_numbers", "UPDATE carrel_counters SET next_number = 3 WHERE name = 'receipt'"},
		{"counts", "UPDATE carrel_counters SET next_number = 9 WHERE name = 'titles'"},
		{"counts", "UPDATE carrel_counters SET next_number = 9 WHERE name = 'copies'"},
		{"member_class", "UPDATE carrel_members SET class = 'gone'"},
		{"search_index", "DELETE FROM carrel_search"},
		{"search_index", "DELETE FROM carrel_isbns"},
		{"search_index", "UPDATE carrel_titles SET name = 'Persuasion'"},
		{"secret", "INSERT INTO carrel_key_check VALUES (1, 'another')"},
	} {
		t.Run(damage.check, func(t *testing.T) {
			t.Parallel()
			testdb.Each(t, func(t *testing.T, location string) {
				s := stock(t, location)
				for statement := range strings.SplitSeq(damage.statements, "; ") {
					check(t, errorOf(s.store.DB().Exec(statement)))
				}
				v, err := s.Verify(t.Context())
				if v.OK || !slices.ContainsFunc(v.Problems, func(p circulation.Problem) bool { return p.Check == damage.check }) {
					t.Errorf("after %s: %+v, %v", damage.statements, v, err)
				}
			})
		})
	}
}
