package terminals

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/policy/fault"
)

// Encodings are those in which a terminal may speak. The first is the default.
var Encodings = []string{"utf-8", "cp850", "latin-1", "cp1252", "ascii"}

// Settings fit the server to one machine. All are optional.
type Settings struct {
	// Branch is where the machine stands. Without it, the machine's own location code counts, if that names a branch.
	Branch   string `json:"branch,omitempty"`
	Encoding string `json:"encoding,omitempty"`
	// RequirePIN refuses a member's request that has no PIN. One that is sent is always checked.
	RequirePIN bool `json:"require_pin,omitempty" bun:"require_pin"`
	// IgnoreChecksums is for a machine that computes them wrongly.
	IgnoreChecksums bool `json:"ignore_checksums,omitempty"`
	// CRLF ends each reply with a line feed after its carriage return.
	CRLF bool `json:"crlf,omitempty" bun:"crlf"`
}

func (s *Settings) tidy(ctx context.Context, a *app.App) error {
	lists, err := a.Library.Lists(ctx)
	if err != nil {
		return err
	}
	var noBranch, noEncoding *fault.Error
	if s.Branch = strings.TrimSpace(s.Branch); s.Branch != "" {
		noBranch = lists.Choose(catalog.Branches, &s.Branch)
	}
	typed := cmp.Or(s.Encoding, Encodings[0])
	bare := strings.NewReplacer("-", "", "_", "", " ", "").Replace
	if i := slices.IndexFunc(Encodings, func(name string) bool { return strings.EqualFold(bare(name), bare(typed)) }); i >= 0 {
		s.Encoding = Encodings[i]
	} else {
		noEncoding = fault.Invalid("encoding", "There is no encoding called %q.", typed).Then("Use one of: %s.", strings.Join(Encodings, ", "))
	}
	return fault.Join(noBranch, noEncoding)
}

// Summary gives the encoding, and the switches that are on.
func (s Settings) Summary() string {
	summary := s.Encoding
	if s.RequirePIN {
		summary += ", PIN required"
	}
	if s.IgnoreChecksums {
		summary += ", checksums ignored"
	}
	if s.CRLF {
		summary += ", CR LF"
	}
	return summary
}
