package demo

import (
	_ "embed"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/money"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
)

// titles.txt has a heading for each shelf, "# subject|location|start of the call number", and
// then a line for each author: "name|title (year)|title (year)". An ISBN may follow a year.
//
//go:embed titles.txt
var titleList string

var titleForm = regexp.MustCompile(`^(.+) \((\d+)\) ?(\d*)$`)

func (s *story) stockShelves() {
	for _, room := range [][2]string{{"reading", "Reading room"}, {"gallery", "Upper gallery"}, {"children", "Children's corner"}} {
		do(s, s.library.PutChoice, catalog.Choice{List: catalog.Locations, Code: room[0], Name: room[1]})
	}
	var shelf []string
	for line := range strings.Lines(titleList) {
		line, isHeading := strings.CutPrefix(strings.TrimSpace(line), "# ")
		fields := strings.Split(line, "|")
		if isHeading {
			shelf = fields
			continue
		}
		for _, title := range fields[1:] {
			s.addTitle(fields[0], titleForm.FindStringSubmatch(title), shelf[0], shelf[1], shelf[2])
		}
	}
}

func (s *story) addTitle(author string, parts []string, subject, location, class string) {
	year, _ := strconv.Atoi(parts[2]) // The pattern allows only digits.
	surname := []rune(strings.ToUpper(text.Fold(author[strings.LastIndex(author, " ")+1:])))
	mark := string(surname[:min(3, len(surname))])
	request := circulation.AddTitleRequest{TitleDetails: catalog.TitleDetails{
		Name: parts[1], Authors: []string{author}, Subjects: []string{subject}, Year: year, CallNumber: class + " " + mark, ISBNs: strings.Fields(parts[3]),
	}}
	for range []int{1, 1, 1, 2, 2, 3}[s.chance.IntN(6)] {
		request.Copies = append(request.Copies, catalog.CopyDetails{
			Location: location, Rack: mark[:1], Price: new(money.FromMinor(int64(8+s.chance.IntN(18))*100-1, 2)),
			Acquired: calendar.DateOf(s.now).AddDays(-s.chance.IntN(8 * 365)),
		})
	}
	s.titles = append(s.titles, do(s, s.library.AddTitle, request))
}

var (
	firstNames = strings.Fields("Amara Ben Chloé Dev Elena Farid Grace Hiro Inês Jonas Kavya Luis Maya Noor Oskar Priya Quinn Rosa Sami Tomás Uma Viktor Wen Yara")
	lastNames  = strings.Fields("Okafor Lindqvist Martin Rao Petrova Haddad Mensah Tanaka Chávez Weber Nair Moreno Cohen Rahman Nowak Shrestha Doyle Bianchi Virtanen Silva Park")
)

func (s *story) enrol() {
	add := func(first, last, class string, granted role.Role) members.Member {
		return s.photograph(do(s, s.library.AddMember, circulation.AddMemberRequest{Role: granted, Details: members.Details{
			FirstName: first, LastName: last, Class: class, Email: text.Fold(first) + "." + text.Fold(last) + "@example.org",
			Address: fmt.Sprint(2+s.chance.IntN(90), " Example Street"), Joined: calendar.DateOf(s.now).AddDays(-s.chance.IntN(2000)),
		}}))
	}
	s.Logins = []Login{
		{Member: add("Ada", "Admin", "adult", role.Admin)}, {Member: add("Lena", "Books", "adult", role.Librarian)},
		{Member: add("Cal", "Clerk", "adult", role.Clerk)}, {Member: add("Robin", "Reader", "adult", role.Member)},
	}
	for i := range 60 {
		class := []string{"adult", "adult", "adult", "child"}[s.chance.IntN(4)]
		s.readers = append(s.readers, add(firstNames[i%len(firstNames)], lastNames[i%len(lastNames)], class, role.Member))
	}
}
