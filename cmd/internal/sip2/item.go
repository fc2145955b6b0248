package sip2

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/fault"
)

// noMarkerOrFee is the security marker "other" and the fee type "unknown".
const noMarkerOrFee = "0001"

var (
	circulationStatuses = map[catalog.Status]string{
		catalog.Available: "03", catalog.OnLoan: "04", catalog.Held: "08", catalog.InTransit: "10", catalog.Lost: "12", catalog.Missing: "13",
	}
	mediaTypes = map[string]string{"book": "001", "magazine": "002", "journal": "003", "tape": "004", "video": "005", "cd": "006", "dvd": "006"}
)

func mediaType(itemType string) string { return cmp.Or(mediaTypes[strings.ToLower(itemType)], "000") }

// magnetic warns a machine of media that its desensitizer would wipe.
func magnetic(itemType string) string {
	switch mediaType(itemType) {
	case "004", "005":
		return "Y"
	case "000":
		return "U"
	}
	return "N"
}

func circulationStatus(c circulation.Holding) string {
	switch {
	case c.Loan != nil && c.Loan.State == circulation.LoanClaimed:
		return "11"
	case c.Status == catalog.OnLoan && c.Loan != nil && c.Loan.Recalled:
		return "07"
	}
	return cmp.Or(circulationStatuses[c.Status], "01")
}

func (x *exchange) itemInformation() (*reply, error) {
	if err := x.findCopy(x.barcode()); err != nil {
		return nil, err
	}
	c := x.copy
	title, err := x.library.Title(x.ctx, circulation.TitleRequest{TitleID: c.TitleID})
	if err != nil {
		return nil, err
	}
	r := x.reply("18", circulationStatus(c.Holding), noMarkerOrFee).with("CF", strconv.Itoa(title.HoldsWaiting)).maybe("AH", x.stamp(c.Due))
	if c.Hold != nil {
		r.maybe("CM", x.stamp(c.Hold.PickupBy))
	}
	return r.with("AB", x.barcode()).with("AJ", c.Title.Name).with("BG", c.Branch).with("CK", mediaType(c.ItemType)).
		with("AQ", c.Branch).maybe("AP", c.At).maybe("CR", c.Location).maybe("CS", c.CallNumber), nil
}

// refuseItem uses the status "other" and an empty title, since the protocol has no "not found".
func (x *exchange) refuseItem(err error) *reply {
	return x.reply("1801", noMarkerOrFee).with("AB", x.barcode()).with("AJ", "").with("AF", screen(err))
}

func (x *exchange) updateItem() (*reply, error) {
	return nil, fault.New(fault.Forbidden, "Item status update is not supported.")
}

func (x *exchange) refuseItemUpdate(err error) *reply {
	return x.reply("200").with("AB", x.barcode()).with("AF", screen(err))
}
