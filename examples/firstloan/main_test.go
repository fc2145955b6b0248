package main

import (
	"os"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func TestTheLoanIsStored(t *testing.T) {
	t.Chdir(t.TempDir())
	main()
	library := must(circulation.New(t.Context(), testdb.Open(t, "library.db"), circulation.Options{}))
	if loans := must(library.Loans(t.Context(), circulation.LoansRequest{Card: "000001"})).Items; len(loans) != 1 || loans[0].Title != "Emma" {
		t.Errorf("got %+v", loans)
	}
}

func TestTheREADMEShowsThisProgram(t *testing.T) {
	_, shown, _ := strings.Cut(string(must(os.ReadFile("../../README.md"))), "```go")
	shown, _, _ = strings.Cut(shown, "```")
	bare := func(code string) string { return strings.Join(strings.Fields(code), " ") }
	if shown == "" || !strings.Contains(bare(string(must(os.ReadFile("main.go")))), bare(shown)) {
		t.Errorf("main.go does not have:%s", shown)
	}
}
