package api

import (
	"context"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/scenario"
	"github.com/carrel-ils/carrel/policy/role"
)

// Each route has the name of the Library method that it calls.

const catalogGroup = "Catalogue"

func catalogRoutes(l *circulation.Library) []Route {
	const g = catalogGroup
	lists := func(ctx context.Context) (circulation.List[catalog.Choice], error) { return Whole(l.Lists(ctx)) }
	return []Route{
		Op(g, "Search", "GET /titles", role.Public, "Search the catalogue", l.Search),
		Op(g, "Title", "GET /titles/{title_id}", role.Public, "A title with its copies", l.Title),
		Op(g, "AddTitle", "POST /titles", role.Clerk, "Add a title, with any copies", l.AddTitle).Creates(),
		Op(g, "UpdateTitle", "PUT /titles/{title_id}", role.Clerk, "Replace a title's details", l.UpdateTitle),
		Op(g, "DeleteTitle", "DELETE /titles/{title_id}", role.Clerk, "Delete a title and its copies", l.DeleteTitle),
		Op(g, "DeletedTitles", "GET /deleted-titles", role.Clerk, "The titles that can be restored", l.DeletedTitles),
		Op(g, "RestoreTitle", "POST /titles/{title_id}/restore", role.Clerk, "Undo the deletion of a title", l.RestoreTitle),
		Op(g, "AddCopies", "POST /titles/{title_id}/copies", role.Clerk, "Add copies of a title", l.AddCopies).Creates(),
		Op(g, "Copies", "GET /copies", role.Clerk, "List copies: missing, idle, deleted or by shelf", l.Copies),
		Op(g, "Copy", "GET /copies/{barcode}", role.Public, "A copy with its title", l.Copy),
		Op(g, "CopyByID", "GET /copy", role.Public, "One copy, by its id", l.Copy),
		Op(g, "UpdateCopy", "PUT /copies/{barcode}", role.Clerk, "Replace a copy's details", l.UpdateCopy),
		Op(g, "Mark", "POST /copies/mark", role.Clerk, "Mark copies as available, reference, missing or withdrawn", l.Mark),
		Op(g, "DeleteCopies", "POST /copies/delete", role.Clerk, "Delete copies, all or none", l.DeleteCopies),
		Op(g, "RestoreCopy", "POST /copies/restore", role.Clerk, "Undo the deletion of a copy", l.RestoreCopy),
		Op(g, "Lists", "GET /lists", role.Public, "The item types, locations and branches", Bare(lists)),
		Op(g, "PutChoice", "PUT /lists/{list}/{code}", role.Admin, "Add or rename an item type, location or branch", l.PutChoice),
		Op(g, "DeleteChoice", "DELETE /lists/{list}/{code}", role.Admin, "Remove one that nothing uses", l.DeleteChoice),
	}
}

func lendingRoutes(l *circulation.Library) []Route {
	const g = "Lending"
	return []Route{
		Op(g, "CheckOut", "POST /checkouts", role.Member, "Lend one or more copies, all or none", l.CheckOut).Creates(),
		Op(g, "PreviewCheckOut", "POST /checkouts/preview", role.Member, "Run a checkout's checks, changing nothing", l.PreviewCheckOut),
		Op(g, "CheckIn", "POST /checkins", role.Clerk, "Take a copy back, charge its fine and route it", l.CheckIn),
		Op(g, "Renew", "POST /renewals", role.Member, "Renew a loan", l.Renew),
		Op(g, "PreviewRenewal", "POST /renewals/preview", role.Member, "Run a renewal's checks, changing nothing", l.PreviewRenewal),
		Op(g, "Loans", "GET /loans", role.Member, "List loans: open, overdue, or the history of a copy", l.Loans),
		Op(g, "MemberLoans", "GET /members/{card}/loans", role.Member, "A member's loans: the open ones, unless a state is given", l.Loans),
		Op(g, "RecordLoan", "POST /loans", role.Librarian, "Record a loan that was made elsewhere", l.RecordLoan).Creates(),
		Op(g, "SetDue", "POST /copies/{barcode}/due", role.Librarian, "Give a loan another due date", l.SetDue),
		Op(g, "Recall", "POST /copies/{barcode}/recall", role.Librarian, "Recall a loan", l.Recall),
		Op(g, "DeclareLost", "POST /copies/{barcode}/lost", role.Clerk, "End a loan as lost, with its charges", l.DeclareLost),
		Op(g, "ClaimReturned", "POST /copies/{barcode}/claim", role.Clerk, "Record that the borrower says the copy is back", l.ClaimReturned),
		Op(g, "AcceptClaim", "POST /copies/{barcode}/accept-claim", role.Librarian, "Close a claimed loan as returned", l.AcceptClaim),
		Op(g, "PlaceHold", "POST /holds", role.Member, "Place a hold on a title or a copy", l.PlaceHold).Creates(),
		Op(g, "PreviewHold", "POST /holds/preview", role.Member, "Run a hold's checks, changing nothing", l.PreviewHold),
		Op(g, "Holds", "GET /holds", role.Member, "List holds", l.Holds),
		Op(g, "MemberHolds", "GET /members/{card}/holds", role.Member, "A member's holds", l.Holds),
		Op(g, "CancelHold", "POST /holds/{hold_id}/cancel", role.Member, "Cancel or decline a hold", l.CancelHold),
		Op(g, "SuspendHold", "POST /holds/{hold_id}/suspend", role.Member, "Suspend a hold until a date, or resume it", l.SuspendHold),
		Op(g, "MoveHold", "POST /holds/{hold_id}/move", role.Member, "Change where a hold is collected", l.MoveHold),
		Op(g, "PullList", "GET /pull-list", role.Clerk, "The shelved copies that holds are waiting for", l.PullList),
		Op(g, "CatchUp", "POST /catch-up", role.Clerk, "Run the scheduled work now", Bare(l.CatchUp)).OwnKeys(),
	}
}

func memberRoutes(a *app.App) []Route {
	const g = "Members"
	l := a.Library
	return []Route{
		Op(g, "Members", "GET /members", role.Clerk, "Find members", l.Members),
		Op(g, "AddMember", "POST /members", role.Librarian, "Register a member", l.AddMember).Creates(),
		Op(g, "Member", "GET /member", role.Member, "One record, by card or by id", l.Member),
		Op(g, "Profile", "GET /members/{card}", role.Member, "A member with their standing, loans, holds and balance", l.Profile),
		Op(g, "UpdateMember", "PUT /members/{card}", role.Librarian, "Replace a member's details", l.UpdateMember),
		Op(g, "RemoveMember", "DELETE /members/{card}", role.Librarian, "Remove a member, which can be undone", l.RemoveMember),
		Op(g, "RestoreMember", "POST /members/{card}/restore", role.Librarian, "Undo a removal", l.RestoreMember),
		Op(g, "ReplaceCard", "POST /members/{card}/replace-card", role.Clerk, "Retire a card and give a new one", l.ReplaceCard),
		Op(g, "SetRole", "PUT /members/{card}/role", role.Librarian, "Grant a role", l.SetRole),
		Op(g, "Suspend", "POST /members/{card}/suspend", role.Librarian, "Suspend a member", l.Suspend),
		Op(g, "Reinstate", "POST /members/{card}/reinstate", role.Librarian, "Lift a suspension", l.Reinstate),
		Op(g, "RenewMembership", "POST /members/{card}/renew", role.Clerk, "Renew a membership", l.RenewMembership),
		Op(g, "Photo", "GET /members/{card}/photo", role.Member, "A member's photo, in base64", l.Photo),
		Op(g, "SetPhoto", "PUT /members/{card}/photo", role.Librarian, "Replace or delete a photo", l.SetPhoto),
		Op(g, "MergeMembers", "POST /members/{card}/merge", role.Librarian, "Merge a duplicate into this member", l.MergeMembers),
		Op(g, "ExportMember", "GET /members/{card}/export", role.Member, "Everything held about a member", a.ExportMember),
		Op(g, "EraseMember", "POST /members/{card}/erase", role.Librarian, "Erase a member for good", l.EraseMember),
		Op(g, "Classes", "GET /classes", role.Clerk, "The member classes, with their sizes", Bare(l.Classes)),
	}
}

func moneyRoutes(l *circulation.Library) []Route {
	const g = "Money"
	return []Route{
		Op(g, "Statement", "GET /members/{card}/statement", role.Member, "What a member owes, and for what", l.Statement),
		Op(g, "Pay", "POST /payments", role.Clerk, "Take a payment", l.Pay).Creates(),
		Op(g, "Waive", "POST /waivers", role.Librarian, "Waive an amount", l.Waive).Creates(),
		Op(g, "Charge", "POST /charges", role.Clerk, "Post a charge", l.Charge).Creates(),
		Op(g, "Refund", "POST /refunds", role.Librarian, "Pay a credit back", l.Refund).Creates(),
		Op(g, "Reverse", "POST /reversals", role.Librarian, "Take back an entry", l.Reverse).Creates(),
		Op(g, "Receipt", "GET /receipts/{number}", role.Member, "A numbered receipt", l.Receipt),
		Op(g, "Ledger", "GET /ledger", role.Librarian, "List ledger entries", l.Ledger),
		Op(g, "MemberLedger", "GET /members/{card}/ledger", role.Member, "A member's ledger entries", l.Ledger),
		Op(g, "LedgerEntry", "GET /ledger/{entry_id}", role.Member, "An entry with what it settles", l.Receipt),
		Op(g, "PostFines", "POST /post-fines", role.Clerk, "Write every running fine into the ledger", Bare(l.PostFines)).OwnKeys(),
	}
}

func reportRoutes(l *circulation.Library) []Route {
	const g = "Reports"
	return []Route{
		Op(g, "Dashboard", "GET /reports/dashboard", role.Clerk, "The library in figures", Bare(l.Dashboard)),
		Op(g, "LoansPerDay", "GET /reports/loans-per-day", role.Clerk, "Loans made on each day", l.LoansPerDay),
		Op(g, "MostBorrowed", "GET /reports/most-borrowed", role.Librarian, "The titles lent most often", l.MostBorrowed),
		Op(g, "HoldsWaiting", "GET /reports/holds-waiting", role.Librarian, "The titles that have a queue", l.HoldsWaiting),
		Op(g, "Takings", "GET /reports/takings", role.Librarian, "Money taken on each day", l.Takings),
		Op(g, "Balances", "GET /reports/balances", role.Librarian, "What each member owes and has paid", l.Balances),
		Op(g, "Audit", "GET /audit", role.Librarian, "Who changed what", l.Audit),
		Op(g, "Verify", "GET /verification", role.Admin, "Check every invariant of the stored data", Bare(l.Verify)),
	}
}

func policyRoutes(l *circulation.Library) []Route {
	const g = "Policy"
	inForce := func(ctx context.Context) (circulation.PolicyVersion, error) {
		versions, err := l.PolicyVersions(ctx, circulation.PageRequest{Limit: 1})
		if err != nil {
			return circulation.PolicyVersion{}, err
		}
		return versions.Items[0], nil
	}
	return []Route{
		Op(g, "Policy", "GET /policy", role.Clerk, "The policy in force", Bare(inForce)),
		Op(g, "PolicyVersions", "GET /policy/versions", role.Clerk, "Every version, with who applied it and when", l.PolicyVersions),
		Op(g, "ApplyPolicy", "POST /policy/versions", role.Admin, "Put a policy in force", l.ApplyPolicy).Creates(),
		Op(g, "CheckPolicy", "POST /policy/check", role.Librarian, "Find a draft's mistakes, changing nothing", l.CheckPolicy),
		Op(g, "TestPolicy", "POST /policy/test", role.Librarian, "Run scenarios on temporary databases", scenario.RunText),
		Op(g, "Explain", "GET /policy/explain", role.Member, "The rule behind each setting, and the arithmetic", l.Explain),
		Op(g, "Simulate", "POST /policy/simulate", role.Librarian, "Replay the library's loans under a draft, changing nothing", l.Simulate),
	}
}
