package circulation

import (
	"maps"
	"slices"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy/text"
)

// knownTitles holds the titles that the rows of a batch could be, locked. Deleted titles and copies do not count.
type knownTitles struct {
	byID      map[int64]*shelf
	byKey     map[string]*shelf
	byBarcode map[string]*shelf
	// typed are the titles that were not imported, by ISBN.
	typed    map[string][]*shelf
	copyKeys map[shelfKey]bool
}

type shelfKey struct {
	shelf *shelf
	key   string
}

func (u *unit) findImported(rows []PortableTitle) (*knownTitles, error) {
	var keys, isbns, barcodes []string
	for _, row := range rows {
		keys, isbns = append(keys, row.Key), append(isbns, row.ISBNs...)
		for _, c := range row.Copies {
			if c.Barcode != "" {
				barcodes = append(barcodes, c.Barcode)
			}
		}
	}
	keyed, err := u.tx.Catalog().ImportedTitles(u.ctx, keys)
	if err != nil {
		return nil, err
	}
	typed, err := u.tx.Catalog().TypedTitles(u.ctx, isbns)
	if err != nil {
		return nil, err
	}
	named := pluck(rows, func(row PortableTitle) int64 { return row.ID })
	if err := u.openShelves(slices.Concat(slices.Collect(maps.Values(keyed)), typed, named), barcodes); err != nil {
		return nil, err
	}
	copyKeys, err := u.tx.Catalog().CopyKeys(u.ctx, pluck(u.shelves, func(s *shelf) int64 { return s.title.ID }))
	return indexShelves(u.shelves, keyed, typed, copyKeys), err
}

func indexShelves(shelves []*shelf, keyed map[string]int64, typed []int64, copyKeys map[int64]string) *knownTitles {
	known := &knownTitles{map[int64]*shelf{}, map[string]*shelf{}, map[string]*shelf{}, map[string][]*shelf{}, map[shelfKey]bool{}}
	for _, s := range shelves {
		if !s.title.DeletedAt.IsZero() {
			continue
		}
		known.byID[s.title.ID] = s
		for _, c := range s.liveCopies() {
			known.remember(s, c, copyKeys[c.ID])
		}
		for i := 0; i < len(s.title.ISBNs) && slices.Contains(typed, s.title.ID); i++ {
			known.typed[s.title.ISBNs[i]] = append(known.typed[s.title.ISBNs[i]], s)
		}
	}
	for key, id := range keyed {
		if s := known.byID[id]; s != nil {
			known.byKey[key] = s
		}
	}
	return known
}

func (k *knownTitles) remember(s *shelf, c *catalog.Copy, key string) {
	if k.copyKeys[shelfKey{s, key}] = true; c.Barcode != "" {
		k.byBarcode[c.Barcode] = s
	}
}

// sameTitle returns the title that a row with a new key stands for, or nil.
func (k *knownTitles) sameTitle(row PortableTitle) *shelf {
	var candidates []*shelf
	for _, c := range row.Copies {
		candidates = append(candidates, k.byBarcode[c.Barcode])
	}
	if s := k.byID[row.ID]; s != nil && changedFields(s.title.TitleDetails, row.TitleDetails) == "" {
		candidates = append(candidates, s)
	}
	for _, isbn := range row.ISBNs {
		candidates = append(candidates, k.typed[isbn]...)
	}
	return find(slices.Compact(candidates), func(s *shelf) bool { return s != nil && text.Fold(s.title.Name) == text.Fold(row.Name) })
}
