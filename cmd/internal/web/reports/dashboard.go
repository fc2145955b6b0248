package reports

import (
	"slices"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/calendar"
)

type dashboard struct {
	circulation.Dashboard
	Chart  chart
	Alerts []app.Alert
}

// chart is drawn in units of its own: a bar is ten wide, and a loan is one high.
type chart struct {
	Bars              []bar
	Width, Top, Total int
	From, To          calendar.Date
	Weekly            bool
}

type bar struct {
	circulation.DayCount
	X, Y int
}

func newChart(days []circulation.DayCount, daysInBar int) chart {
	c := chart{Top: 1, Weekly: daysInBar > 1}
	for span := range slices.Chunk(days, daysInBar) {
		b := bar{DayCount: circulation.DayCount{Day: span[0].Day}, X: c.Width + 1}
		for _, d := range span {
			b.Loans += d.Loans
		}
		c.Bars, c.Width, c.Top, c.Total = append(c.Bars, b), c.Width+10, max(c.Top, b.Loans), c.Total+b.Loans
		c.From, c.To = days[0].Day, span[len(span)-1].Day
	}
	for i := range c.Bars {
		c.Bars[i].Y = c.Top - c.Bars[i].Loans
	}
	return c
}

func showDashboard(v *web.Visit) (err error) {
	var page dashboard
	if page.Dashboard, err = v.Library.Dashboard(v.Context()); err != nil {
		return err
	}
	if v.Field("format") == "csv" {
		return figures(page.Dashboard).download(v, place{})
	}
	days, daysInBar := 90, 1
	switch v.Field("period") {
	case "month":
		days = 30
	case "year":
		days, daysInBar = 52*7, 7
	}
	perDay, err := v.Library.LoansPerDay(v.Context(), circulation.PeriodRequest{From: v.Today().AddDays(1 - days)})
	if err != nil {
		return err
	}
	page.Chart = newChart(perDay.Items, daysInBar)
	if page.Alerts, err = v.Site.App.Alerts(v.Context()); err != nil {
		return err
	}
	return v.Render(pages, "dashboard", page)
}

func figures(d circulation.Dashboard) report {
	row := []cell{number(d.Titles), number(d.Copies), number(d.Members), number(d.OpenLoans), number(d.OverdueLoans), number(d.HoldsWaiting), number(d.HoldsReady)}
	return report{
		Name:    "dashboard",
		Columns: []column{{Label: "Titles"}, {Label: "Copies"}, {Label: "Members"}, {Label: "On loan"}, {Label: "Overdue"}, {Label: "Holds waiting"}, {Label: "Holds ready"}},
		page: func(*web.Visit, place) (circulation.List[[]cell], error) {
			return circulation.List[[]cell]{Items: [][]cell{row}}, nil
		},
	}
}

func runDailyUpdate(v *web.Visit) error {
	caught, err := v.Library.CatchUp(v.Context())
	if err != nil {
		return err
	}
	posted, err := v.Library.PostFines(v.Context())
	if err != nil {
		return err
	}
	return v.Done("/dashboard", "Up to date. Fines written to the ledger: %d. Loans renewed: %d. Loans lost: %d. Holds run out: %d.", posted.Loans, caught.Renewed, caught.Lost, caught.HoldsExpired)
}
