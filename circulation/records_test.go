package circulation_test

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

func TestADeletionCanBeUndoneAndLeavesHistoryReadable(t *testing.T) {
	each(t, plain, func(d *desk) {
		must(d.lend("ann", "e1"))
		d.hold("bob", emma)
		d.want("while on loan", code(d.DeleteTitle(d.ctx, circulation.DeleteTitleRequest{TitleID: emma})), fault.CopyOnLoan)
		d.back("e1")
		earlier := must(d.DeleteCopies(d.ctx, circulation.DeleteCopiesRequest{Barcodes: []string{"e2"}})).Items[0]
		must(d.DeleteTitle(d.ctx, circulation.DeleteTitleRequest{TitleID: emma}))
		d.want("history", must(d.Loans(d.ctx, circulation.LoansRequest{Barcode: "e1", State: "all"})).Items[0].Title, "Emma")
		d.want("holds, and deleted titles", []int{len(d.profile("bob").Holds), must(d.DeletedTitles(d.ctx, circulation.PageRequest{})).Total}, "[0 1]")
		d.want("copies restored with it", len(must(d.RestoreTitle(d.ctx, circulation.RestoreTitleRequest{TitleID: emma})).Copies), 1)
		must(d.AddCopies(d.ctx, circulation.AddCopiesRequest{TitleID: walden, Copies: []catalog.CopyDetails{{Barcode: "e2"}}}))
		d.want("its barcode was used again", code(d.RestoreCopy(d.ctx, circulation.RestoreCopyRequest{CopyID: earlier.ID})), fault.BarcodeTaken)
		d.want("under a new one", must(d.RestoreCopy(d.ctx, circulation.RestoreCopyRequest{CopyID: earlier.ID, NewBarcode: "e3"})).Status, catalog.Available)
	})
}

func TestRolesAreGrantedUpToOnesOwn(t *testing.T) {
	each(t, plain, func(d *desk) {
		must(d.SetRole(d.ctx, circulation.SetRoleRequest{Card: "cy", Role: role.Admin}))
		librarian := d.as(role.Librarian, "")
		d.want("outcomes", []fault.Code{
			code(d.SetRole(librarian, circulation.SetRoleRequest{Card: "ann", Role: role.Librarian})),
			code(d.SetRole(librarian, circulation.SetRoleRequest{Card: "ann", Role: role.Admin})),
			code(d.UpdateMember(librarian, circulation.UpdateMemberRequest{Card: "cy", Details: members.Details{LastName: "x"}})),
			code(d.MergeMembers(librarian, circulation.MergeMembersRequest{Card: "bob", Duplicate: "cy"})),
			code(d.SetRole(d.ctx, circulation.SetRoleRequest{Card: "cy", Role: role.Clerk})),
			code(d.EraseMember(d.ctx, circulation.EraseMemberRequest{Card: "cy"})),
		}, "[done forbidden forbidden forbidden last_administrator last_administrator]")
	})
}

func TestAMembershipIsRenewedRemovedAndRestored(t *testing.T) {
	each(t, plain+"  membership_period: 1 month", func(d *desk) {
		d.at("03-01")
		d.want("standing", fmt.Sprint(d.profile("ann").Standing, " ", *d.profile("ann").DaysLeft), "expired -25")
		d.want("renewed through", must(d.RenewMembership(d.ctx, circulation.RenewMembershipRequest{Card: "ann"})).Expires, "2027-04-01")
		card := must(d.ReplaceCard(d.ctx, circulation.ReplaceCardRequest{Card: "ann"})).Card
		d.want("the lost card", code(d.lend("ann", "w1")), fault.MemberNotFound)
		d.charge(card, "1")
		d.want("removal with a debt", code(d.RemoveMember(d.ctx, circulation.RemoveMemberRequest{Card: card})), fault.MemberHasBalance)
		must(d.pay(card, "1"))
		must(d.RemoveMember(d.ctx, circulation.RemoveMemberRequest{Card: card}))
		d.want("once removed", code(d.lend(card, "w1")), fault.MemberNotFound)
		must(d.RestoreMember(d.ctx, circulation.RestoreMemberRequest{Card: card}))
		d.want("once restored", code(d.lend(card, "w1")), "done")
	})
}

func TestANationalIDIsKeptOnlyAsAKeyedHash(t *testing.T) {
	each(t, plain, func(d *desk) {
		join := func(l *circulation.Library, id members.NationalID) (members.Member, error) {
			return l.AddMember(circulation.WithKey(d.ctx, rand.Text()), circulation.AddMemberRequest{Details: members.Details{LastName: "x"}, NationalID: id})
		}
		d.want("the check before any id", d.reopen(circulation.Options{Secret: circulation.SecretFile("")}).CheckSecret(d.ctx), nil)
		card := must(join(d.Library, "123-45-6789")).Card
		d.want("the check with the right key", d.CheckSecret(d.ctx), nil)
		d.want("the same person", code(join(d.Library, "123 45 6789")), fault.NationalIDTaken)
		d.want("the export has the id", strings.Contains(string(must(json.Marshal(must(d.ExportMember(d.ctx, circulation.MemberRequest{Card: card}))))), "45-6789"), false)
		file := filepath.Join(d.t.TempDir(), "key")
		other := d.reopen(circulation.Options{Secret: circulation.SecretFile(file)})
		d.want("with no key", code(join(other, "1")), fault.WrongSecret)
		d.want("the check with no key", code(0, other.CheckSecret(d.ctx)), fault.WrongSecret)
		must(circulation.SecretFile(file)(true))
		d.want("the check with another key", code(0, other.CheckSecret(d.ctx)), fault.WrongSecret)
		d.want("with another key", code(join(other, "1")), fault.WrongSecret)
	})
}

func TestAMergeJoinsQueuesAndAccounts(t *testing.T) {
	each(t, plain, func(d *desk) {
		d.hold("bob", walden)
		d.hold("cy", walden)
		d.hold("ann", walden)
		d.charge("ann", "3")
		mistake := d.charge("bob", "1")
		must(d.pay("bob", "1"))
		must(d.Reverse(d.ctx, circulation.ReverseRequest{EntryID: mistake.ID}))
		must(d.MergeMembers(d.ctx, circulation.MergeMembersRequest{Card: "ann", Duplicate: "bob"}))
		ann := d.profile("ann")
		d.want("holds, place and balance", fmt.Sprint(len(ann.Holds), ann.Holds[0].Position, ann.Owes), "1 1 2.00")
	})
}
