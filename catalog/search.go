package catalog

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/text"
)

// Query finds titles. Every word must match some part of a word, whatever its
// capitals and accents. An empty query lists everything by title.
type Query struct {
	// Text is matched against title, author, subject, ISBN, call number and barcode.
	Text       string `json:"q,omitempty"`
	Title      string `json:"title,omitempty"`
	Author     string `json:"author,omitempty"`
	Subject    string `json:"subject,omitempty"`
	CallNumber string `json:"call_number,omitempty"`
	ISBN       string `json:"isbn,omitempty"`
}

// Found is one page of a search.
type Found struct {
	TitleIDs []int64
	Total    int
	// AtLeast reports that Total is a lower bound.
	AtLeast bool
	// Next is the cursor of the next page, or "" on the last.
	Next string
}

const (
	longestQuery = 500
	// Only this many matches are ranked, which bounds the work for a common word.
	// Titles that begin with the query are always among them; the rest follow unranked.
	rankedMatches  = 500
	rankedPrefixes = 200
)

// position is a cursor: how many titles came before, and, past the ranked ones, the last of them.
type position struct {
	skip    int
	afterID int64
}

func parsePosition(cursor string) (p position, err error) {
	if cursor == "" {
		return p, nil
	}
	if _, err := fmt.Sscanf(cursor, "%d.%d", &p.skip, &p.afterID); err != nil || p.skip < 0 || p.skip > 1<<31-1 {
		return p, fault.Invalid("cursor", "%q is not a cursor of this search.", cursor).Then("Use the next_cursor of the page before.")
	}
	return p, nil
}

func (p position) String() string { return fmt.Sprintf("%d.%d", p.skip, p.afterID) }

// Search returns up to limit titles from cursor on, the best first: an exact
// title, then titles that begin with the query, then whole words before parts of words.
func Search(ctx context.Context, tx Tx, q Query, cursor string, limit int) (Found, error) {
	from, err := parsePosition(cursor)
	if err != nil {
		return Found{}, err
	}
	typed := q.Text + q.Title + q.Author + q.Subject + q.CallNumber + q.ISBN
	if bad := text.Line("query", &typed, longestQuery); bad != nil {
		return Found{}, bad.On("q")
	}
	if typed == "" {
		return browse(ctx, tx, from, limit)
	}
	terms := q.terms()
	if len(terms) == 0 {
		return Found{}, nil
	}
	ranked, unrankedAfter, err := q.rankedEntries(ctx, tx, terms)
	if err != nil {
		return Found{}, err
	}
	found := Found{Total: len(ranked), AtLeast: unrankedAfter > 0}
	found.TitleIDs = slices.Clone(ranked[min(from.skip, len(ranked)):min(from.skip+limit+1, len(ranked))])
	if found.AtLeast && len(found.TitleIDs) <= limit {
		rest, err := tx.MatchIndex(ctx, Match{Terms: terms, AfterID: max(unrankedAfter, from.afterID), Limit: limit + 1 + rankedPrefixes})
		if err != nil {
			return Found{}, err
		}
		for _, entry := range rest {
			if !slices.Contains(ranked, entry.TitleID) {
				found.TitleIDs = append(found.TitleIDs, entry.TitleID)
			}
		}
		found.Total = max(found.Total, from.skip+len(found.TitleIDs))
	}
	if len(found.TitleIDs) > limit {
		found.TitleIDs = found.TitleIDs[:limit]
		next := position{skip: from.skip + limit}
		if next.skip > len(ranked) {
			next.afterID = found.TitleIDs[limit-1]
		}
		found.Next = next.String()
	}
	return found, nil
}

func browse(ctx context.Context, tx Tx, from position, limit int) (found Found, err error) {
	found.TitleIDs, found.Total, err = tx.BrowseIndex(ctx, from.skip, limit)
	if from.skip+limit < found.Total {
		found.Next = position{skip: from.skip + limit}.String()
	}
	return found, err
}

func (q Query) terms() (terms []Term) {
	for _, word := range words(q.Text) {
		terms = append(terms, Term{Text: word})
	}
	for f, typed := range []string{titleField: q.Title, authorField: q.Author, subjectField: q.Subject, callNumberField: q.CallNumber} {
		for _, word := range words(typed) {
			terms = append(terms, field(f).term(word))
		}
	}
	if digits := text.Fold(isbnDigits(q.ISBN)); digits != "" {
		terms = append(terms, isbnField.term(digits))
	}
	return terms
}

// words keeps a hyphenated ISBN in one piece.
func words(typed string) (folded []string) {
	if _, err := ParseISBN(typed); err == nil {
		return []string{strings.ToLower(isbnDigits(typed))}
	}
	for word := range strings.FieldsSeq(typed) {
		if _, err := ParseISBN(word); err == nil {
			word = isbnDigits(word)
		}
		folded = append(folded, strings.Fields(text.Fold(word))...)
	}
	return folded
}

// rankedEntries returns the ranked matches and, if there may be more, the id after which they begin.
func (q Query) rankedEntries(ctx context.Context, tx Tx, terms []Term) (ids []int64, unrankedAfter int64, err error) {
	if isbn, err := ParseISBN(q.Text + q.ISBN); err == nil && len(terms) == 1 {
		if ids, err := exactNumber(ctx, tx, isbn, strings.TrimSpace(q.Text)); err != nil || len(ids) > 0 {
			return ids, 0, err
		}
	}
	entries, err := tx.MatchIndex(ctx, Match{Terms: terms, Limit: rankedMatches + 1})
	if err != nil {
		return nil, 0, err
	}
	phrase := sortKey(cmp.Or(q.Text, q.Title))
	if len(entries) > rankedMatches {
		entries = entries[:rankedMatches]
		unrankedAfter = entries[rankedMatches-1].TitleID
		if phrase != "" {
			prefixed, err := tx.MatchIndex(ctx, Match{Terms: terms, Prefix: phrase, Limit: rankedPrefixes})
			if err != nil {
				return nil, 0, err
			}
			entries = append(entries, slices.DeleteFunc(prefixed, func(e IndexEntry) bool { return e.TitleID <= unrankedAfter })...)
		}
	}
	return rank(entries, phrase, terms), unrankedAfter, nil
}

// exactNumber finds an ISBN, and also a barcode that happens to read as one.
func exactNumber(ctx context.Context, tx Tx, isbn ISBN, barcode string) ([]int64, error) {
	ids, err := tx.TitlesWithISBN(ctx, isbn)
	if err != nil {
		return nil, err
	}
	copies, err := tx.CopiesByBarcode(ctx, []string{barcode})
	for _, c := range copies {
		if c.DeletedAt.IsZero() && !slices.Contains(ids, c.TitleID) {
			ids = append(ids, c.TitleID)
		}
	}
	return ids, err
}
