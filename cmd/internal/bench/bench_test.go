package bench

import (
	"cmp"
	"flag"
	"slices"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/binarytest"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/storage/postgres"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

var (
	titles = flag.Int("titles", 100_000, "the size of the generated library")
	keep   = flag.String("keep", "", "a SQLite file or a postgres:// URL in which to keep the generated library between runs")
)

func BenchmarkLibrary(b *testing.B) {
	carrel := binarytest.Build(b)
	eachDatabase(b, *keep, func(b *testing.B, location string) {
		l := openLibrary(b, carrel, location, *titles)
		b.Run("Desk", l.desk)
		b.Run("Search", l.search)
		b.Run("Read", l.read)
		b.Run("Simulate", l.simulate)
		b.Run("Daemon", l.daemon)
	})
}

// eachDatabase gives each kind with full durability, or only the given one.
func eachDatabase(b *testing.B, given string, run func(*testing.B, string)) {
	if !postgres.IsURL(given) {
		b.Run("sqlite", func(b *testing.B) { run(b, cmp.Or(given, testdb.SQLite(b))) })
	}
	if given == "" {
		b.Run("postgres", func(b *testing.B) { run(b, testdb.StartPostgres(b).URL) })
	} else if postgres.IsURL(given) {
		b.Run("postgres", func(b *testing.B) { run(b, given) })
	}
}

// times are those of one kind of work.
type times []time.Duration

func (t *times) of(work func()) {
	began := time.Now()
	work()
	*t = append(*t, time.Since(began))
}

// percentile is in milliseconds.
func (t times) percentile(p int) float64 {
	return slices.Sorted(slices.Values(t))[(len(t)*p+99)/100-1].Seconds() * 1000
}

func (t times) report(b *testing.B, prefix string) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(t.percentile(50), prefix+"p50-ms")
	b.ReportMetric(t.percentile(99), prefix+"p99-ms")
}

func measure(b *testing.B, work func()) (t times) {
	for b.Loop() {
		t.of(work)
	}
	t.report(b, "")
	return t
}

// desk times the baseline in the same loop, so that both meet the same disk.
func (l *library) desk(b *testing.B) {
	db := l.store.DB()
	must(db.Exec("CREATE TABLE IF NOT EXISTS baseline (n BIGINT)"))
	defer func() { must(db.Exec("DROP TABLE baseline")) }()
	var insert, out, in times
	for b.Loop() {
		member, copyBarcode := l.shelved(l.random.IntN, 0, 1)
		insert.of(func() { must(db.Exec("INSERT INTO baseline VALUES (1)")) })
		out.of(func() { must(l.CheckOut(b.Context(), circulation.CheckOutRequest{Card: member, Barcode: copyBarcode})) })
		in.of(func() { must(l.CheckIn(b.Context(), circulation.CheckInRequest{Barcode: copyBarcode})) })
	}
	insert.report(b, "insert-")
	out.report(b, "checkout-")
	in.report(b, "checkin-")
	b.ReportMetric(out.percentile(50)/insert.percentile(50), "checkout/insert")
	b.ReportMetric(in.percentile(50)/insert.percentile(50), "checkin/insert")
}

// search asks for a page of 20 titles with their copies.
func (l *library) search(b *testing.B) {
	var scan times
	for range 3 {
		scan.of(func() {
			// The concatenation keeps any index out of it.
			must(0, l.store.DB().QueryRow("SELECT count(*) FROM carrel_search WHERE (body || '') LIKE '%absent%'").Scan(new(int)))
		})
	}
	word := func(from, to int) string { return l.words[from+l.random.IntN(to-from)] }
	letter := func() string { return string(rune('a' + l.random.IntN(26))) }
	for _, kind := range []struct {
		name  string
		query func() string
	}{
		{"RareWord", func() string { return word(5000, 100_000) }},
		{"CommonWord", func() string { return []string{"the", "and", "history", "life", "world", "love"}[l.random.IntN(6)] }},
		{"TwoWords", func() string { return word(0, 40) + " " + word(40, 2000) }},
		{"Prefix", func() string { return string([]rune(word(40, 5000))[:4]) }},
		{"PartOfWord", func() string { return string([]rune(word(40, 5000) + "s")[1:5]) }},
		{"ISBN", func() string { return isbn(1 + l.random.IntN(l.titles)) }},
		{"OneLetter", letter},
		{"TwoLetters", func() string { return letter() + letter() }},
	} {
		b.Run(kind.name, func(b *testing.B) {
			t := measure(b, func() {
				must(l.Search(b.Context(), circulation.SearchRequest{Query: catalog.Query{Text: kind.query()}, Limit: 20}))
			})
			b.ReportMetric(t.percentile(95), "p95-ms")
			b.ReportMetric(scan.percentile(50), "scan-ms")
			b.ReportMetric(scan.percentile(50)/t.percentile(95), "scan/p95")
		})
	}
}

func (l *library) read(b *testing.B) {
	ctx := b.Context()
	for _, page := range []struct {
		name string
		read func()
	}{
		{"Dashboard", func() { must(l.Dashboard(ctx)); must(l.LoansPerDay(ctx, circulation.PeriodRequest{})) }},
		{"Browse", func() { must(l.Search(ctx, circulation.SearchRequest{Limit: 20})) }},
		{"Overdue", func() { must(l.Loans(ctx, circulation.LoansRequest{Overdue: true, Sort: circulation.ByLastName})) }},
		{"Missing", func() { must(l.Copies(ctx, circulation.CopiesRequest{Status: catalog.Missing})) }},
		{"Weeding", func() { must(l.Copies(ctx, circulation.CopiesRequest{IdleYears: 5, Sort: catalog.ByCallNumber})) }},
		{"Balances", func() { must(l.Balances(ctx, circulation.BalancesRequest{Open: true})) }},
		{"AllBalances", func() { must(l.Balances(ctx, circulation.BalancesRequest{})) }},
		{"Ledger", func() { must(l.Ledger(ctx, circulation.LedgerRequest{})) }},
		{"Takings", func() { must(l.Takings(ctx, circulation.PeriodRequest{})) }},
		{"MostBorrowedInAMonth", func() {
			must(l.MostBorrowed(ctx, circulation.MostBorrowedRequest{From: calendar.DateOf(l.Now()).AddDays(-30)}))
		}},
		{"Audit", func() { must(l.Audit(ctx, circulation.AuditRequest{})) }},
		{"FindMember", func() {
			must(l.Members(ctx, circulation.MembersRequest{Text: string([]rune(l.names[l.random.IntN(3000)])[:4])}))
		}},
		{"LongHistory", func() {
			must(l.Profile(ctx, circulation.MemberRequest{Card: card(1)}))
			must(l.Loans(ctx, circulation.LoansRequest{Card: card(1), State: "all"}))
		}},
	} {
		b.Run(page.name, func(b *testing.B) { measure(b, page.read) })
	}
}

func (l *library) simulate(b *testing.B) {
	draft := circulation.Draft{Text: rules + "\nrules: [{set: {loan_period: 7 days}}]"}
	measure(b, func() { must(l.Simulate(b.Context(), circulation.SimulateRequest{Draft: draft})) })
}
