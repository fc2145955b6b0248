package circulation

import (
	"fmt"
	"slices"

	"github.com/carrel-ils/carrel/catalog"
)

// newCard returns a number of six digits, with leading zeros, that no card has had.
func (u *unit) newCard() (string, error) {
	const lookAhead = 500
	for {
		first, err := u.tx.Members().TakeCardNumbers(u.ctx, 0)
		if err != nil {
			return "", err
		}
		candidates := make([]string, lookAhead)
		for i := range candidates {
			candidates[i] = fmt.Sprintf("%06d", first+int64(i))
		}
		used, err := u.tx.Members().UsedCards(u.ctx, candidates)
		if err != nil {
			return "", err
		}
		taken := map[string]bool{}
		for _, card := range used {
			taken[card] = true
		}
		for i, card := range candidates {
			if !taken[card] {
				_, err := u.tx.Members().TakeCardNumbers(u.ctx, i+1)
				return card, err
			}
		}
		if _, err := u.tx.Members().TakeCardNumbers(u.ctx, lookAhead); err != nil {
			return "", err
		}
	}
}

// assignBarcodes gives each copy that has no barcode one that no copy has had.
// They begin with B, so that a desk never takes one for a card.
func (u *unit) assignBarcodes(copies []*catalog.Copy) error {
	given := map[string]bool{}
	for _, c := range copies {
		given[c.Barcode] = true
	}
	for {
		without := slices.DeleteFunc(slices.Clone(copies), func(c *catalog.Copy) bool { return c.Barcode != "" })
		if len(without) == 0 {
			return nil
		}
		first, err := u.tx.Catalog().TakeBarcodeNumbers(u.ctx, len(without))
		if err != nil {
			return err
		}
		candidates := make([]string, len(without))
		for i := range candidates {
			candidates[i] = fmt.Sprintf("B%07d", first+int64(i))
		}
		taken, err := u.tx.Catalog().CopiesByBarcode(u.ctx, candidates)
		if err != nil {
			return err
		}
		for _, c := range taken {
			given[c.Barcode] = true
		}
		for i, barcode := range slices.DeleteFunc(candidates, func(b string) bool { return given[b] }) {
			without[i].Barcode, without[i].BarcodeAssigned = barcode, true
		}
	}
}
