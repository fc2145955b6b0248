package circulation

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// MaxImport is the most rows that one call imports. Each call is one transaction, which on SQLite keeps the desks waiting.
const MaxImport = 1000

// ImportOutcome says what became of a row.
type ImportOutcome string

// The outcomes of a row.
const (
	RowAdded ImportOutcome = "added"
	// RowUpdated changed a member's record, or added copies to a title that was there.
	RowUpdated   ImportOutcome = "updated"
	RowUnchanged ImportOutcome = "unchanged"
	// RowRejected changed nothing, and did not keep the other rows out.
	RowRejected ImportOutcome = "rejected"
)

// ImportResult has one of Rows for each row of the request, in its order.
type ImportResult struct {
	Rows []ImportedRow `json:"rows"`
	// NewChoices are the item types, locations and branches that were added to the lists.
	NewChoices []catalog.Choice `json:"new_choices,omitempty"`
}

// ImportedRow is the result of one row.
type ImportedRow struct {
	Outcome ImportOutcome `json:"outcome"`
	// Copies counts those that were added.
	Copies int `json:"copies,omitempty"`
	// Charged reports that an opening balance was posted.
	Charged bool `json:"charged,omitempty"`
	// Problems say why the row was rejected, or else are warnings.
	Problems []*fault.Error `json:"problems,omitempty"`
}

// reject gives the row a refusal, and returns any other error: that one must end the transaction.
func (r *ImportedRow) reject(err error) error {
	if err == nil || fault.From(err).Code.IsFailure() {
		return err
	}
	*r = ImportedRow{Outcome: RowRejected, Problems: fault.From(err).All()}
	return nil
}

func (r *ImportedRow) warn(problem *fault.Error) { r.Problems = append(r.Problems, problem) }

func (r ImportResult) count(outcome ImportOutcome) (n int) {
	for _, row := range r.Rows {
		n += oneIf(row.Outcome == outcome)
	}
	return n
}

func (u *unit) recordImport(action EventType, result ImportResult) {
	if added, updated := result.count(RowAdded), result.count(RowUpdated); added+updated > 0 {
		u.record(action, audit.Entry{Detail: fmt.Sprintf("%d added, %d updated", added, updated)})
	}
}

var errRehearsed = errors.New("the dry run is over")

// importRows runs work as write does. A dry run does the same work, and rolls it back.
func importRows[Request any](ctx context.Context, l *Library, request Request, rows int, dryRun bool, work func(*unit, Request, *ImportResult) error) (ImportResult, error) {
	var rehearsed ImportResult
	result, err := write(ctx, l, role.Librarian, request, func(u *unit, request Request) (ImportResult, error) {
		if rows > MaxImport {
			return ImportResult{}, fault.Invalid("request", "There are %d rows.", rows).Then("Import up to %d at a time.", MaxImport)
		}
		result := ImportResult{Rows: make([]ImportedRow, rows)}
		err := work(u, request, &result)
		if err == nil && dryRun {
			rehearsed, err = result, errRehearsed
		}
		return result, err
	})
	if errors.Is(err, errRehearsed) {
		return rehearsed, nil
	}
	return result, err
}

// importKey is short and of one length, and does not show what it was made from.
func importKey(parts ...string) string {
	sum := sha256.Sum256([]byte(strings.Join(parts, "\x00")))
	return base64.RawURLEncoding.EncodeToString(sum[:16])
}
