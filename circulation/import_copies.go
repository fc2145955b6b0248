package circulation

import (
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy/fault"
)

// lackingCopies returns the copies of a row that the shelf does not have, and the lists with what those need.
func (b *titleBatch) lackingCopies(s *shelf, row PortableTitle, outcome *ImportedRow) (copies []newCopy, lists catalog.Lists, err error) {
	lists = slices.Clip(b.lists)
	var taken []*fault.Error
	given := map[string]bool{}
	for _, c := range row.Copies {
		holder, used := b.byBarcode[c.Barcode]
		if given[c.Key] || holder == s || b.copyKeys[shelfKey{s, c.Key}] {
			continue
		}
		if given[c.Key] = true; used {
			taken = append(taken, fault.New(fault.BarcodeTaken, "The barcode %s belongs to a copy of “%s”.", c.Barcode, holder.title.Name).On("barcode"))
			c.Barcode, c.Note = "", strings.TrimSpace(c.Note+"\nImported with the barcode "+c.Barcode+", which another copy has.")
		}
		if lists, err = withChoices(lists, c.CopyDetails); err != nil {
			return nil, nil, err
		}
		made, err := b.importedCopy(s, c, lists)
		if err != nil {
			return nil, nil, err
		}
		copies = append(copies, newCopy{s, made, c.Key})
	}
	if len(taken) > 0 && len(taken) == len(row.Copies) {
		return nil, nil, taken[0].Then("Give this copy another, or leave it empty to have one assigned.")
	}
	for _, problem := range taken {
		outcome.warn(problem.Then("This copy was assigned a new one, and needs a new label."))
	}
	return copies, lists, nil
}

// withChoices appends the item type, branch and location of a copy to the lists that lack them.
func withChoices(lists catalog.Lists, d catalog.CopyDetails) (catalog.Lists, error) {
	const mostChoices = 2000
	for _, choice := range []catalog.Choice{{List: catalog.ItemTypes, Code: d.ItemType}, {List: catalog.Branches, Code: d.Branch}, {List: catalog.Locations, Code: d.Location}} {
		if strings.TrimSpace(choice.Code) == "" {
			continue
		}
		if err := choice.Tidy(); err != nil {
			return nil, fault.From(err).On(string(choice.List))
		}
		if _, listed := lists.Find(choice.List, choice.Code); listed {
			continue
		}
		if len(lists) >= mostChoices {
			return nil, fault.Invalid(string(choice.List), "“%s” would be new, and the library's lists have %d entries already.", choice.Code, len(lists)).
				Then("Check that this column holds what its name says.")
		}
		lists = append(lists, choice)
	}
	return lists, nil
}

func (u *unit) importedCopy(s *shelf, c PortableCopy, lists catalog.Lists) (*catalog.Copy, error) {
	c.ItemType, c.Branch, c.Location = scanned(c.ItemType), scanned(c.Branch), scanned(c.Location)
	if err := c.Tidy(lists, u.policy.Currency()); err != nil {
		return nil, err
	}
	made := u.newCopy(s.title, c.CopyDetails)
	made.ReferenceOnly = c.ReferenceOnly || c.Status == catalog.Reference
	switch c.Status {
	case catalog.Missing, catalog.Lost, catalog.Withdrawn:
		made.Status = c.Status
	case "", catalog.Available, catalog.OnLoan, catalog.Held, catalog.InTransit, catalog.Reference:
		if made.ReferenceOnly {
			made.Status = catalog.Reference
		}
	default:
		return nil, oneOf("status", c.Status, catalog.Available, catalog.Reference, catalog.Missing, catalog.Lost, catalog.Withdrawn)
	}
	if !c.LastLent.IsZero() {
		made.LastLentAt = c.LastLent.Start(u.policy.Zone())
	}
	return made, nil
}

// storeCopies needs the titles to have their ids.
func (b *titleBatch) storeCopies() error {
	copies := make([]*catalog.Copy, len(b.copies))
	for i, c := range b.copies {
		copies[i], c.copy.TitleID = c.copy, c.shelf.title.ID
	}
	if err := b.assignBarcodes(copies); err != nil {
		return err
	}
	if err := b.tx.Catalog().InsertCopies(b.ctx, copies); err != nil {
		return err
	}
	keys := make(map[int64]string, len(copies))
	for _, c := range b.copies {
		if keys[c.copy.ID] = c.key; c.shelf.storedCopies != nil {
			c.shelf.storedCopies[c.copy.ID] = *c.copy
		}
	}
	return b.tx.Catalog().PutCopyKeys(b.ctx, keys)
}
