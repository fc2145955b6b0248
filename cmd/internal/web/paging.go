package web

import (
	"html/template"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/circulation"
)

// Cursors are opaque, so the way back is a trail of the last few in the address.
const longestTrail = 10

// Query returns this page's address with some of its query changed: names and values in turn. Paging starts again.
func (p Page) Query(pairs ...string) string {
	query := p.R.URL.Query()
	query.Del("cursor")
	query.Del("trail")
	for pair := range slices.Chunk(pairs, 2) {
		if query.Del(pair[0]); pair[1] != "" {
			query.Set(pair[0], pair[1])
		}
	}
	return "?" + query.Encode()
}

// All gathers every page of a list, given the call that returns the page at a cursor.
func All[Item any](page func(cursor string) (circulation.List[Item], error)) (all []Item, err error) {
	for cursor := ""; ; {
		list, err := page(cursor)
		if all, cursor = append(all, list.Items...), list.NextCursor; err != nil || cursor == "" {
			return all, err
		}
	}
}

// mostOnOnePage bounds the memory that a list takes as a page. A longer one prints in parts, and a download has no limit.
const mostOnOnePage = 10000

// Printable returns the page of a list that the address asks for or, under "whole", all of it. The template "print" offers both.
func Printable[Item any](v *Visit, page func(cursor string) (circulation.List[Item], error)) (circulation.List[Item], error) {
	list, err := page(v.Field("cursor"))
	for err == nil && v.Checked("whole") && list.NextCursor != "" && len(list.Items) < mostOnOnePage {
		before := list.Items
		list, err = page(list.NextCursor)
		list.Items = append(before, list.Items...)
	}
	return list, err
}

// Pager links to the pages before and after this one, given the list's NextCursor. The page's own is the Field "cursor".
func (p Page) Pager(nextCursor string) (template.HTML, error) {
	var links struct{ First, Previous, Next string }
	cursor, trail := p.Field("cursor"), strings.Fields(p.Field("trail"))
	if last := len(trail) - 1; last >= 0 {
		links.Previous = p.Query("cursor", trail[last], "trail", strings.Join(trail[:last], " "))
	}
	if cursor != "" {
		links.First, trail = p.Query(), append(trail, cursor)
	}
	if nextCursor != "" {
		links.Next = p.Query("cursor", nextCursor, "trail", strings.Join(trail[max(0, len(trail)-longestTrail):], " "))
	}
	return execute(framePages.parts, "pager", links)
}
