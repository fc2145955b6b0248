package sip2

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/text"
)

func (x *exchange) hold() (*reply, error) {
	if err := x.identify(); err != nil {
		return nil, err
	}
	if x.barcode() != "" {
		if err := x.findCopy(x.barcode()); err != nil {
			return nil, err
		}
	}
	change := map[string]func() (circulation.Hold, error){"+": x.placeHold, "-": x.cancelHold, "*": x.moveHold}[x.fixed["mode"]]
	held, err := change()
	if err != nil {
		return nil, err
	}
	// The hold stands even if this fails, and then it is not called available.
	title, _ := x.library.Title(x.ctx, circulation.TitleRequest{TitleID: held.TitleID})
	r := x.reply("161", yesNo(title.Available > 0)).maybe("BW", x.stamp(held.PickupBy))
	if held.Position > 0 {
		r.with("BR", strconv.Itoa(held.Position))
	}
	return r.maybe("BS", held.PickupBranch).with("AO", x.institution()).with("AA", x.card()).maybe("AB", x.barcode()).with("AJ", held.Title), nil
}

// placeHold holds the title, unless the machine asks for the one copy.
func (x *exchange) placeHold() (circulation.Hold, error) {
	const oneCopy = "3"
	request := circulation.PlaceHoldRequest{Card: x.member.Card, TitleID: x.copy.TitleID, PickupBranch: cmp.Or(x.knownBranch(x.get("BS")), x.branch())}
	if request.TitleID != 0 && x.get("BY") == oneCopy {
		request.Barcode = x.copy.Barcode
	}
	if request.TitleID == 0 {
		var err error
		if request.TitleID, err = x.findTitle(); err != nil {
			return circulation.Hold{}, err
		}
	}
	return x.library.PlaceHold(x.ctx, request)
}

// findTitle reads the field AJ, which must name one title.
func (x *exchange) findTitle() (int64, error) {
	sent := x.get("AJ")
	unknown := fault.New(fault.TitleNotFound, "No single title is known by %q.", sent).Then("Scan a copy, or ask at the desk.")
	if sent == "" {
		return 0, unknown
	}
	found, err := x.library.Search(x.ctx, circulation.SearchRequest{Query: catalog.Query{Text: sent}})
	if err != nil {
		return 0, err
	}
	isbn, _ := catalog.ParseISBN(sent)
	matches := slices.DeleteFunc(found.Items, func(title circulation.Listing) bool {
		return !slices.Contains(title.ISBNs, string(isbn)) && text.Fold(title.Name) != text.Fold(sent)
	})
	if len(matches) == 1 {
		return matches[0].ID, nil
	}
	if id, err := strconv.ParseInt(sent, 10, 64); err == nil && len(matches) == 0 {
		return id, nil
	}
	return 0, unknown
}

func (x *exchange) cancelHold() (circulation.Hold, error) {
	held, err := x.ownHold()
	if err != nil {
		return held, err
	}
	cancelled, err := x.library.CancelHold(x.ctx, circulation.CancelHoldRequest{HoldID: held.ID})
	return cancelled.Hold, err
}

// moveHold changes the pickup branch, which is all of a hold that a machine can change.
func (x *exchange) moveHold() (circulation.Hold, error) {
	held, err := x.ownHold()
	if err != nil || x.get("BS") == "" {
		return held, err
	}
	return x.library.MoveHold(x.ctx, circulation.MoveHoldRequest{HoldID: held.ID, PickupBranch: x.get("BS")})
}

func (x *exchange) ownHold() (circulation.Hold, error) {
	profile, err := x.profile()
	if err != nil {
		return circulation.Hold{}, err
	}
	for _, held := range profile.Holds {
		if held.TitleID == x.copy.TitleID || x.barcode() == "" && x.namesTitle(held.Item) {
			return held, nil
		}
	}
	return circulation.Hold{}, fault.New(fault.HoldNotFound, "This card has no hold on that title.").Then("Choose one of the card's own holds.")
}

func (x *exchange) refuseHold(err error) *reply {
	return x.reply("160N").with("AO", x.institution()).with("AA", x.card()).maybe("AB", x.barcode()).maybe("AJ", x.copy.Title.Name).with("AF", screen(err))
}
