package table

import (
	"strings"
)

const listMark = " | "

// JoinList puts items into one cell, from which SplitList gives back exactly those.
func JoinList(items []string) string {
	escaped := make([]string, len(items))
	for i, item := range items {
		escaped[i] = strings.ReplaceAll(item, "|", "||")
	}
	return strings.Join(escaped, listMark)
}

// SplitList undoes JoinList for a cell that is not empty.
func SplitList(cell string) []string {
	items := strings.Split(cell, listMark)
	for i, item := range items {
		items[i] = strings.ReplaceAll(item, "||", "|")
	}
	return items
}
