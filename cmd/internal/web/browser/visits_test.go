package browser_test

import (
	"regexp"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
)

func TestSetUp(t *testing.T) {
	d := webtest.Start(t, "public")
	b := newTab(t, d.URL)
	b.open(regexp.MustCompile(`/setup\S+`).FindString(d.Printed))
	b.fill("name", "Hill Library")
	b.click("Limits and loan periods that grow")
	b.fill("timezone", "Asia/Kolkata")
	b.fill("first_name", "Rita Allen")
	b.fill("password", "tea and toast")
	b.fill("again", "tea and roast\n")
	b.sees(".mistake", "The two passwords differ")
	b.focused("[name=again]")

	b.fill("password", "tea and toast")
	b.fill("again", "tea and toast\n")
	b.sees("main", "Your login is rallen")
	b.click("Policy")
	b.sees("main", "Amounts are in INR")
	b.sees("thead", "Research scholar")
}

func TestAMembersVisitOnAPhone(t *testing.T) {
	d, sample := sampleLibrary(t)
	b := newTab(t, d.URL)
	run(b, chromedp.EmulateViewport(360, 740))
	b.open("/")
	b.fill("q", "bronte jane\n")
	b.sees("main", "1 title")
	b.click("Jane Eyre")
	b.sees("h1", "Jane Eyre")
	b.click("Log in to place a hold")
	b.sees("h1", "Log in")
	b.fill("name", sample.Logins[3].Name)
	b.fill("password", sample.Password+"\n")
	b.sees("h1", "Jane Eyre")
	b.click("Place a hold")
	b.sees("main", "in line")

	b.click("Your account")
	b.sees("[aria-label=Reminders]", "Ready to collect")
	b.click("why?")
	b.sees("main", "Why a fine of")
	b.open("/account")
	b.click("Renew")
	b.sees("#notices", "is renewed until")
	b.click("Log out")
	b.sees("main", "You are logged out")
}

func TestAPolicyChange(t *testing.T) {
	d, sample := sampleLibrary(t)
	b := newTab(t, d.URL)
	b.logIn(sample.Logins[0].Name, sample.Password)
	b.click("Policy")
	b.sees("h1", "Policy")
	b.fill("loan_period:adult", "21 days")
	b.fill("fine_rate:adult", "0")
	b.fill("fine_rate:child", "0\n")
	b.sees("h1", "Before you save")
	b.sees(".figures li:nth-child(2)", "0.00 USD in fines")
	b.click("Put it in force")
	b.sees("#notices", "Version 2 is in force")

	b.open("/desk")
	b.focused("#scan")
	b.keys(sample.Logins[3].Member.Card + "\n" + sample.OnShelf + "\n")
	b.sees(".outcome", "Due 25 Jan 2027")
}
