package sqlstore

import (
	"context"
	"time"

	"github.com/carrel-ils/carrel/members"
)

func (t *tx) MergeMember(ctx context.Context, from members.Member, into int64) error {
	return t.execEach(ctx, []string{
		"UPDATE carrel_loans SET member_id = ?1 WHERE member_id = ?0",
		"UPDATE carrel_holds SET member_id = ?1 WHERE member_id = ?0",
		"UPDATE carrel_accounts SET member_id = ?1 WHERE member_id = ?0",
		"UPDATE carrel_audit SET member_id = ?1 WHERE member_id = ?0",
		"UPDATE carrel_audit SET actor_id = ?1 WHERE actor_id = ?0",
		"UPDATE carrel_entry_details SET actor_id = ?1 WHERE actor_id = ?0",
		"UPDATE carrel_policies SET applied_by_id = ?1 WHERE applied_by_id = ?0",
		"UPDATE carrel_retired_cards SET member_id = ?1 WHERE member_id = ?0",
		"DELETE FROM carrel_keys WHERE caller = 'member:' || ?0",
		"UPDATE carrel_keys SET member_ids = replace(member_ids, ?3, ?4) WHERE member_ids LIKE '%' || ?3 || '%'",
		// The card is retired while its member still exists, so a trigger of the program's own can tell a merge from an erasure.
		"INSERT INTO carrel_retired_cards (card, member_id) VALUES (?2, ?1)",
		"DELETE FROM carrel_members WHERE id = ?0",
	}, from.ID, into, from.Card, betweenCommas(from.ID), betweenCommas(into))
}

func (t *tx) EraseMember(ctx context.Context, id int64) error {
	return t.execEach(ctx, []string{
		"UPDATE carrel_entry_details SET loan_id = NULL, note = '' WHERE entry_id IN (SELECT e.id FROM " + entriesWithAccounts + " WHERE member_id = ?0)",
		"UPDATE carrel_entry_details SET actor = ?1, actor_id = NULL WHERE actor_id = ?0",
		"UPDATE carrel_accounts SET member_id = NULL WHERE member_id = ?0",
		"UPDATE carrel_loans SET member_id = NULL WHERE member_id = ?0",
		"UPDATE carrel_holds SET member_id = NULL, reason = '' WHERE member_id = ?0",
		"UPDATE carrel_audit SET member_id = NULL, detail = '', loan_id = CASE WHEN entry_id IS NULL THEN loan_id END WHERE member_id = ?0",
		"UPDATE carrel_audit SET actor = ?1, actor_id = NULL WHERE actor_id = ?0",
		"UPDATE carrel_policies SET applied_by = ?1, applied_by_id = NULL WHERE applied_by_id = ?0",
		"DELETE FROM carrel_keys WHERE caller = 'member:' || ?0",
		"UPDATE carrel_keys SET reply = '', member_ids = '' WHERE member_ids LIKE ?2",
		"DELETE FROM carrel_members WHERE id = ?0",
	}, id, "an erased member", containing(betweenCommas(id)))
}

// pastRead is a finished loan or hold that still names its member.
type pastRead struct{ ID, MemberID, TitleID int64 }

// forgetOwnActs hides a member's own part in a title's history, such as a self-checkout, once nothing else ties the two.
const forgetOwnActs = `UPDATE carrel_audit SET actor = 'a member', actor_id = NULL
	WHERE title_id = ?2 AND actor_id = ?1 AND member_id IS NULL AND action NOT LIKE 'title.%'
	AND action NOT IN ('copy.added', 'copy.changed', 'copy.marked', 'copy.deleted', 'copy.restored')`

func (t *tx) DropHistory(ctx context.Context, before time.Time, limit int) (int, error) {
	var loans, holds []pastRead
	err := t.raw(`SELECT id, member_id, title_id FROM carrel_loans l WHERE returned_at < ? AND member_id IS NOT NULL AND NOT EXISTS (
		SELECT 1 FROM carrel_entry_details d JOIN carrel_entries e ON e.id = d.entry_id WHERE d.loan_id = l.id AND e.amount > 0 AND `+unallocated+` > 0)
		ORDER BY returned_at LIMIT ?`, unix(before), limit).Scan(ctx, &loans)
	if err == nil {
		err = t.raw("SELECT id, member_id, title_id FROM carrel_holds WHERE ended_at < ? AND member_id IS NOT NULL ORDER BY ended_at LIMIT ?", unix(before), limit).Scan(ctx, &holds)
	}
	for i := 0; i < len(loans) && err == nil; i++ {
		err = t.execEach(ctx, []string{
			"UPDATE carrel_loans SET member_id = NULL WHERE id = ?0",
			"UPDATE carrel_entry_details SET loan_id = NULL, note = '' WHERE loan_id = ?0",
			"UPDATE carrel_audit SET loan_id = NULL WHERE member_id = ?1 AND loan_id = ?0 AND entry_id IS NOT NULL",
			"UPDATE carrel_audit SET member_id = NULL, detail = '' WHERE member_id = ?1 AND loan_id = ?0",
			forgetOwnActs,
		}, loans[i].ID, loans[i].MemberID, loans[i].TitleID)
	}
	for i := 0; i < len(holds) && err == nil; i++ {
		err = t.execEach(ctx, []string{
			"UPDATE carrel_holds SET member_id = NULL, reason = '' WHERE id = ?0",
			"UPDATE carrel_audit SET member_id = NULL, detail = '' WHERE member_id = ?1 AND hold_id = ?0",
			forgetOwnActs,
		}, holds[i].ID, holds[i].MemberID, holds[i].TitleID)
	}
	return len(loans) + len(holds), err
}
