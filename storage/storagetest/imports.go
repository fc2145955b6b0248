package storagetest

import (
	"errors"
	"fmt"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/money"
)

// importing checks what a store keeps so that an import can be repeated, and the reading that exports use.
func importing(t *testing.T, open Open) {
	for name, run := range map[string]func(*library){
		"TitlesAreKnownAgain":  titlesAreKnownAgain,
		"MembersAreKnownAgain": membersAreKnownAgain,
		"ExportsGoByID":        exportsGoByID,
		"RaceToImport":         raceToImport,
	} {
		t.Run(name, func(t *testing.T) {
			defer failOnPanic(t)
			l := newLibrary(t, open(t))
			run(l)
			l.same("problems", get(l.Verify(l.ctx)).Problems, []circulation.Problem{})
		})
	}
}

func outcomes(result circulation.ImportResult, err error) string {
	return joined(get(result, err).Rows, func(row circulation.ImportedRow) string { return fmt.Sprint(row.Outcome, ":", row.Copies) })
}

func titlesAreKnownAgain(l *library) {
	details := func(name string) catalog.TitleDetails {
		return catalog.TitleDetails{Name: name, ISBNs: []string{"9780195153446"}}
	}
	typed := get(l.AddTitle(l.ctx, circulation.AddTitleRequest{TitleDetails: details("Typed")}))
	request := circulation.ImportTitlesRequest{Titles: []circulation.PortableTitle{
		{TitleDetails: details("Typed"), Copies: make([]circulation.PortableCopy, 1)},
		{TitleDetails: details("Imported"), MARC: awkward + "\x1e\x1d", Copies: make([]circulation.PortableCopy, 2)},
	}}
	l.same("first", outcomes(l.ImportTitles(l.ctx, request)), "updated:1 added:2")
	l.same("again", outcomes(l.ImportTitles(l.ctx, request)), "unchanged:0 unchanged:0")
	exported := get(l.ExportTitles(l.ctx, circulation.ExportRequest{})).Items
	l.same("records", []string{exported[0].MARC, exported[1].MARC}, []string{"", request.Titles[1].MARC})
	l.same("the typed title", exported[0].ID, typed.ID)

	namesake := circulation.ImportTitlesRequest{Titles: []circulation.PortableTitle{{Key: "another record", TitleDetails: details("Imported")}}}
	l.same("another key", outcomes(l.ImportTitles(l.ctx, namesake)), "added:0")

	get(l.DeleteTitle(l.ctx, circulation.DeleteTitleRequest{TitleID: exported[1].ID}))
	l.same("after a deletion", outcomes(l.ImportTitles(l.ctx, request)), "unchanged:0 added:2")
	l.same("and again", outcomes(l.ImportTitles(l.ctx, request)), "unchanged:0 unchanged:0")
}

func membersAreKnownAgain(l *library) {
	request := circulation.ImportMembersRequest{Members: []circulation.PortableMember{{Details: members.Details{LastName: "Lee"}}}}
	l.same("first", outcomes(l.ImportMembers(l.ctx, request)), "added:0")
	l.same("again", outcomes(l.ImportMembers(l.ctx, request)), "unchanged:0")
	m := get(l.Member(l.ctx, circulation.MemberRequest{Card: "000001"}))
	l.with(func(tx circulation.Tx) { get(0, tx.EraseMember(l.ctx, m.ID)) })
	l.same("after erasure", outcomes(l.ImportMembers(l.ctx, request)), "added:0")
}

func exportsGoByID(l *library) {
	for _, name := range []string{"d", "gone", "b", "a"} {
		l.member(name)
		if title := l.title(name); name == "gone" {
			get(l.DeleteTitle(l.ctx, circulation.DeleteTitleRequest{TitleID: title.ID}))
			get(l.RemoveMember(l.ctx, circulation.RemoveMemberRequest{Card: name}))
		}
	}
	titles, people := get(l.ExportTitles(l.ctx, circulation.ExportRequest{Limit: 2})), get(l.ExportMembers(l.ctx, circulation.ExportRequest{Limit: 2}))
	moreTitles := get(l.ExportTitles(l.ctx, circulation.ExportRequest{Cursor: titles.NextCursor}))
	morePeople := get(l.ExportMembers(l.ctx, circulation.ExportRequest{Cursor: people.NextCursor}))
	l.same("titles", joined(append(titles.Items, moreTitles.Items...), func(t circulation.PortableTitle) string { return t.Name }), "d b a")
	l.same("members", joined(append(people.Items, morePeople.Items...), func(m circulation.PortableMember) string { return m.Card }), "d b a")
	l.same("the last cursors", moreTitles.NextCursor+morePeople.NextCursor, "")
}

func raceToImport(l *library) {
	titles := circulation.ImportTitlesRequest{Titles: []circulation.PortableTitle{{TitleDetails: catalog.TitleDetails{Name: "Emma"}, Copies: make([]circulation.PortableCopy, 2)}}}
	people := circulation.ImportMembersRequest{Members: []circulation.PortableMember{{Details: members.Details{LastName: "Lee"}, Balance: money.MustParse("2.50")}}}
	var imports errgroup.Group
	for range 8 {
		imports.Go(func() error {
			return errors.Join(errorOf(l.ImportTitles(l.ctx, titles)), errorOf(l.ImportMembers(l.ctx, people)))
		})
	}
	get(0, imports.Wait())
	l.with(func(tx circulation.Tx) {
		titles, copies, people, err := tx.Counts(l.ctx)
		l.same("titles, copies and members", get([]int{titles, copies, people}, err), []int{1, 2, 1})
	})
	l.same("owed", l.owes("000001"), "2.50")
}
