package sqlstore

import (
	"context"
	"fmt"
	"slices"

	"github.com/carrel-ils/carrel/circulation"
)

// invariant is a rule that spans rows. Its query selects the ids of the rows that break it, and its message takes one.
type invariant struct{ check, message, query string }

const loanCharges = ` FROM carrel_entry_details d JOIN carrel_entries e ON e.id = d.entry_id WHERE d.loan_id = l.id AND e.kind = 'overdue'`

var invariants = []invariant{
	{"one_loan", "Copy %d is on loan more than once.",
		"SELECT copy_id FROM carrel_loans WHERE state <> 'returned' GROUP BY copy_id HAVING count(*) > 1"},
	{"copy_status", "Copy %d is marked as on loan, but has no open loan.",
		"SELECT id FROM carrel_copies c WHERE status = 'on_loan' AND NOT EXISTS (SELECT 1 FROM carrel_loans l WHERE l.copy_id = c.id AND state <> 'returned' AND state = 'open')"},
	{"copy_status", "Loan %d is not returned, but its copy's status says otherwise.",
		`SELECT l.id FROM carrel_loans l JOIN carrel_copies c ON c.id = l.copy_id WHERE state <> 'returned'
		AND CASE WHEN state = 'open' THEN status <> 'on_loan' OR c.deleted_at IS NOT NULL ELSE status NOT IN ('lost', 'missing', 'withdrawn') END`},
	{"copy_status", "Copy %d has a status that does not exist.",
		"SELECT id FROM carrel_copies WHERE status NOT IN ('available', 'on_loan', 'held', 'in_transit', 'reference', 'missing', 'lost', 'withdrawn')"},
	{"copy_title", "Copy %d is in the catalogue, but its title is not.",
		"SELECT c.id FROM carrel_copies c LEFT JOIN carrel_titles t ON t.id = c.title_id WHERE t.id IS NULL OR c.deleted_at IS NULL AND t.deleted_at IS NOT NULL"},
	{"loan_copy", "Loan %d names a copy that is not of its title.",
		"SELECT l.id FROM carrel_loans l LEFT JOIN carrel_copies c ON c.id = l.copy_id WHERE c.id IS NULL OR c.title_id <> l.title_id"},
	{"loan_member", "Loan %d is open, but its member is gone.",
		"SELECT l.id FROM carrel_loans l LEFT JOIN carrel_members m ON m.id = l.member_id WHERE state = 'open' AND (m.id IS NULL OR m.removed_at IS NOT NULL)"},
	{"loan_dates", "The dates of loan %d do not fit its state.",
		"SELECT id FROM carrel_loans WHERE (state = 'open') <> (ended_at IS NULL) OR (state = 'returned') <> (returned_at IS NOT NULL)"},
	{"loan_fine", "The fine of loan %d is not what the ledger was charged.",
		`SELECT id FROM carrel_loans l WHERE member_id IS NOT NULL AND (fine_charged <> 0 OR id IN (SELECT loan_id FROM carrel_entry_details))
		AND NOT fine_charged BETWEEN (SELECT coalesce(sum(amount), 0)` + loanCharges + `) AND (SELECT coalesce(sum(amount), 0)` + loanCharges + ` AND amount > 0)`},
	{"hold_copy", "Copy %d is marked as held, but no hold is ready with it.",
		"SELECT id FROM carrel_copies WHERE status = 'held' AND id NOT IN (SELECT copy_id FROM carrel_holds WHERE state = 'ready' AND copy_id IS NOT NULL)"},
	{"hold_copy", "Hold %d and its copy disagree.",
		`SELECT h.id FROM carrel_holds h LEFT JOIN carrel_copies c ON c.id = h.copy_id WHERE state = 'waiting' AND h.copy_id IS NOT NULL
		OR state IN ('ready', 'in_transit') AND (c.id IS NULL OR c.title_id <> h.title_id OR status <> CASE state WHEN 'ready' THEN 'held' ELSE 'in_transit' END)`},
	{"one_hold", "Copy %d is set aside for more than one hold.",
		"SELECT copy_id FROM carrel_holds WHERE state IN ('ready', 'in_transit') AND copy_id IS NOT NULL GROUP BY copy_id HAVING count(*) > 1"},
	{"hold_state", "Hold %d is active without its member or title, or its dates do not fit its state.",
		`SELECT h.id FROM carrel_holds h LEFT JOIN carrel_members m ON m.id = h.member_id LEFT JOIN carrel_titles t ON t.id = h.title_id
		WHERE (state IN ('waiting', 'ready', 'in_transit')) <> (ended_at IS NULL)
		OR ended_at IS NULL AND (m.id IS NULL OR m.removed_at IS NOT NULL OR t.id IS NULL OR t.deleted_at IS NOT NULL)`},
	{"ledger_allocation", "More has been set against ledger entry %d than it holds, or less than nothing.",
		"SELECT id FROM carrel_entries e WHERE NOT " + unallocated + " BETWEEN 0 AND abs(amount)"},
	{"ledger_allocation", "Allocation %d does not join a credit and a debit of one member.",
		`SELECT x.id FROM carrel_allocations x LEFT JOIN carrel_entries c ON c.id = x.credit LEFT JOIN carrel_entries d ON d.id = x.debit
		LEFT JOIN carrel_accounts ca ON ca.id = c.account_id LEFT JOIN carrel_accounts da ON da.id = d.account_id
		WHERE ca.id IS NULL OR da.id IS NULL OR c.amount > 0 OR d.amount < 0 OR coalesce(ca.member_id, 0) <> coalesce(da.member_id, 0)`},
	{"ledger_balance", "Member %d has a credit left unused beside an unpaid charge.",
		"SELECT member_id FROM " + entriesWithAccounts + " WHERE member_id IS NOT NULL AND " + unallocated + " > 0 GROUP BY member_id HAVING min(amount) < 0 AND max(amount) > 0"},
	{"ledger_reversal", "More of ledger entry %d has been reversed than it holds.",
		"SELECT e.id FROM carrel_entries r JOIN carrel_entries e ON e.id = r.reverses GROUP BY e.id, e.amount HAVING abs(sum(r.amount)) > abs(e.amount)"},
	{"ledger_entry", "Ledger entry %d is in another currency than the first, or has lost its details.",
		`SELECT id FROM carrel_entries e WHERE currency <> (SELECT currency FROM carrel_entries ORDER BY id LIMIT 1)
		OR NOT EXISTS (SELECT 1 FROM carrel_entry_details d WHERE d.entry_id = e.id)`},
	{"ledger_entry", "Ledger entry %d is in the audit log, but not in the ledger.",
		"SELECT entry_id FROM carrel_audit j WHERE entry_id IS NOT NULL AND NOT EXISTS (SELECT 1 FROM carrel_entries e WHERE e.id = j.entry_id)"},
	{"receipt_numbers", "The receipts do not run from 1 to %d without a gap.",
		"SELECT next_number - 1 FROM carrel_counters WHERE name = 'receipt' AND EXISTS (SELECT 1 FROM (SELECT count(receipt) AS n, coalesce(max(receipt), 0) AS top FROM carrel_entries) r WHERE n <> top OR n <> next_number - 1)"},
	{"counts", "The catalogue's count of %d titles is wrong.",
		"SELECT next_number - 1 FROM carrel_counters WHERE name = 'titles' AND next_number - 1 <> (SELECT count(*) FROM carrel_titles)"},
	{"counts", "The catalogue's count of %d copies is wrong.",
		"SELECT next_number - 1 FROM carrel_counters WHERE name = 'copies' AND next_number - 1 <> (SELECT count(*) FROM carrel_copies)"},
	{"search_index", "Title %d is missing from search, or is in it though deleted.",
		"SELECT id FROM carrel_titles t LEFT JOIN carrel_search s ON s.title_id = t.id WHERE (s.title_id IS NULL) = (deleted_at IS NULL)"},
	{"search_index", "Title %d is not found by its own ISBNs.",
		`SELECT id FROM carrel_titles t LEFT JOIN (SELECT title_id, count(*) AS n FROM carrel_isbns GROUP BY title_id) i ON i.title_id = t.id
		WHERE coalesce(n, 0) <> CASE WHEN deleted_at IS NULL THEN (length(isbns) - length(replace(isbns, '"', ''))) / 2 ELSE 0 END`},
}

var trigramsKept = invariant{"search_index", "Title %d is missing from the trigram index.",
	"SELECT title_id FROM carrel_search WHERE title_id NOT IN (SELECT id FROM carrel_trigrams_docsize)"}

const mostProblems = 10

func (t *tx) Problems(ctx context.Context) ([]circulation.Problem, error) {
	problems, err := t.unsoundness(ctx)
	all := invariants
	if !t.postgres {
		all = append(slices.Clip(all), trigramsKept)
	}
	for i := 0; i < len(all) && err == nil; i++ {
		var ids []int64
		err = t.raw(all[i].query+" ORDER BY 1 LIMIT ?", mostProblems).Scan(ctx, &ids)
		for _, id := range ids {
			problems = append(problems, circulation.Problem{Check: all[i].check, Message: fmt.Sprintf(all[i].message, id)})
		}
	}
	return problems, err
}

// guards are the indexes and triggers by which the database itself refuses a second loan, or a change to the ledger.
var guards = []string{
	"carrel_loans_one_for_a_copy", "carrel_holds_one_for_a_copy", "carrel_holds_one_for_a_member", "carrel_copies_barcode",
	"carrel_entries_no_update", "carrel_entries_no_delete", "carrel_allocations_no_update", "carrel_allocations_no_delete",
}

func (t *tx) unsoundness(ctx context.Context) (problems []circulation.Problem, err error) {
	var present, findings []string
	if t.postgres {
		err = t.raw(`SELECT indexname FROM pg_indexes WHERE schemaname = current_schema() UNION ALL
			SELECT tgname FROM pg_trigger WHERE tgenabled <> 'D' AND tgrelid IN ('carrel_entries'::regclass, 'carrel_allocations'::regclass)`).Scan(ctx, &present)
	} else if err = t.raw("SELECT name FROM sqlite_schema").Scan(ctx, &present); err == nil {
		err = t.raw(`SELECT integrity_check FROM pragma_integrity_check WHERE integrity_check <> 'ok' UNION ALL
			SELECT 'a row of ' || "table" || ' refers to one that is not in ' || parent FROM pragma_foreign_key_check LIMIT ?0`, mostProblems).Scan(ctx, &findings)
	}
	for _, finding := range findings {
		problems = append(problems, circulation.Problem{Check: "database", Message: "The database file is damaged: " + finding + "."})
	}
	for _, guard := range guards {
		if !slices.Contains(present, guard) {
			problems = append(problems, circulation.Problem{Check: "database", Message: "The index or trigger " + guard + " is gone."})
		}
	}
	return problems, err
}
