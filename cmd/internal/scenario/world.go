package scenario

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/calendar"
)

// world is one scenario's library. It is also that library's clock.
type world struct {
	ctx     context.Context
	library *circulation.Library
	zone    *time.Location
	now     time.Time
	// titles and titleOfCopy give ids by a title's text and by a barcode.
	titles, titleOfCopy map[string]int64
	// refusal is the code with which the last step was refused, or none.
	refusal string
}

func (w *world) Now() time.Time { return w.now }

// defaultStart, a Monday, is for a scenario whose first step gives no time.
var defaultStart = moment{day: calendar.NewDate(2027, time.January, 4)}

func newWorld(ctx context.Context, store circulation.Store, s *scenario) (*world, error) {
	first, err := s.policy.WithDefaultZone("UTC")
	if err != nil {
		return nil, err
	}
	w := &world{ctx: ctx, zone: first.Zone(), titles: map[string]int64{}, titleOfCopy: map[string]int64{}}
	w.now = cmp.Or(s.steps[0].at, defaultStart).in(w.zone)
	w.library, err = circulation.New(ctx, store, circulation.Options{
		Policy: first, Clock: w, Secret: func(bool) ([]byte, error) { return []byte("a temporary database"), nil },
	})
	return w, err
}

// populate returns, with any error, the line of what could not be made.
func (w *world) populate(s *scenario) (line int, err error) {
	for _, step := range s.steps {
		if err := w.ensure(catalog.Branches, step.branch); err != nil {
			return step.line, err
		}
	}
	for i, m := range s.members {
		if err := w.addMember(m, i); err != nil {
			return m.line, err
		}
	}
	for _, c := range s.copies {
		if err := w.addCopy(c); err != nil {
			return c.line, err
		}
	}
	return 0, nil
}

func (w *world) ensure(list catalog.List, code string) error {
	if code == "" {
		return nil
	}
	return errorOf(w.library.PutChoice(w.ctx, catalog.Choice{List: list, Code: code}))
}

// addMember fills in every field that a policy can require.
func (w *world) addMember(m member, n int) error {
	m.FirstName, m.LastName, m.Department, m.Phone, m.Address = m.card, "Member", "Any", "0", "Anywhere"
	m.Email = fmt.Sprintf("member%d@example.org", n)
	if err := w.ensure(catalog.Branches, m.Branch); err != nil {
		return err
	}
	return errorOf(w.library.AddMember(w.ctx, circulation.AddMemberRequest{Card: m.card, Details: m.Details, NationalID: members.NationalID(strconv.Itoa(n))}))
}

func (w *world) addCopy(c copyOf) error {
	if err := cmp.Or(w.ensure(catalog.ItemTypes, c.ItemType), w.ensure(catalog.Branches, c.Branch), w.ensure(catalog.Locations, c.Location)); err != nil {
		return err
	}
	if w.titles[c.title] == 0 {
		added, err := w.library.AddTitle(w.ctx, circulation.AddTitleRequest{TitleDetails: catalog.TitleDetails{Name: c.title}})
		if w.titles[c.title] = added.ID; err != nil {
			return err
		}
	}
	w.titleOfCopy[c.Barcode] = w.titles[c.title]
	return errorOf(w.library.AddCopies(w.ctx, circulation.AddCopiesRequest{TitleID: w.titles[c.title], Copies: []catalog.CopyDetails{c.CopyDetails}}))
}
