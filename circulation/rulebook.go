package circulation

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"time"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
)

// PolicyStamp identifies a version. The digest tells it from one of the same number that was rolled back.
type PolicyStamp struct {
	Number int    `json:"number"`
	Digest string `json:"digest"`
}

// PolicyVersion is a policy as it was applied.
type PolicyVersion struct {
	PolicyStamp
	AppliedAt time.Time `json:"applied_at"`
	AppliedBy string    `json:"applied_by"`
	// AppliedByID is set when a member of staff applied it.
	AppliedByID int64  `json:"-"`
	Note        string `json:"note,omitempty"`
	// Text is a policy file that needs no preset.
	Text string `json:"text"`
}

func newPolicyVersion(number int, p *policy.Policy, at time.Time, by audit.Actor, note string) PolicyVersion {
	digest := sha256.Sum256([]byte(at.UTC().String() + p.Text()))
	return PolicyVersion{PolicyStamp{number, hex.EncodeToString(digest[:8])}, at, by.Name, by.MemberID, note, p.Text()}
}

// rulebook is the policy with its history. It never changes.
type rulebook struct {
	stamp   PolicyStamp
	policy  *policy.Policy
	history policy.History
}

func (l *Library) rulebook(ctx context.Context, tx Tx) (*rulebook, error) {
	stamp, err := tx.PolicyStamp(ctx)
	if cached := l.cached.Load(); err != nil || cached != nil && cached.stamp == stamp {
		return cached, err
	}
	book, err := readRulebook(ctx, tx)
	if err == nil {
		l.cached.Store(book)
	}
	return book, err
}

func readRulebook(ctx context.Context, tx Tx) (*rulebook, error) {
	versions, err := tx.Policies(ctx)
	if err != nil {
		return nil, err
	}
	if len(versions) == 0 {
		return nil, fault.New(fault.PolicyNotFound, "The database has no policy.").Then("Start the program again, or restore a backup.")
	}
	book := &rulebook{}
	for _, version := range versions {
		if book.policy, err = policy.Parse(fmt.Sprintf("stored policy %d", version.Number), []byte(version.Text)); err != nil {
			return nil, fault.New(fault.NewerDatabase, "Version %d of the stored policy cannot be read.", version.Number).
				Then("Upgrade Carrel if a later release wrote it, or else restore a backup.").Because(err)
		}
		book.stamp = version.PolicyStamp
		book.history = append(book.history, policy.Version{Number: version.Number, AppliedAt: version.AppliedAt, Policy: book.policy})
	}
	return book, nil
}

// pinPolicy keeps the policy from changing until the transaction ends. What stores
// a class or an amount needs it, or a new version could miss that row in its checks.
func (u *unit) pinPolicy() error {
	if u.pinned {
		return nil
	}
	return u.lockPolicy(false)
}

func (u *unit) lockPolicy(exclusive bool) error {
	stamp, err := u.tx.LockPolicy(u.ctx, exclusive)
	if u.pinned = true; err == nil && stamp != u.stamp {
		return changedMeanwhile()
	}
	return err
}

func changedMeanwhile() *fault.Error {
	return fault.New(fault.Conflict, "The member, the loan or the policy changed while this was being done.").Then("Try again.")
}

// caseOf describes a member with a copy, which is nil for the member alone.
func caseOf(m members.Member, c *catalog.Copy, branch string) policy.Case {
	match := policy.Case{Class: m.Class, Attributes: m.Attributes, OwnMaxLoans: m.MaxLoans, Branch: branch}
	if c != nil {
		match.ItemType, match.Location, match.OwnLoanPeriod = c.ItemType, c.Location, c.LoanPeriod
	}
	return match
}

func (u *unit) terms(m members.Member, c *catalog.Copy, branch string) (policy.Terms, error) {
	return u.policy.Resolve(caseOf(m, c, branch), u.options.Rules)
}

func (u *unit) dueFacts(m members.Member, branch string, at time.Time) policy.DueFacts {
	return policy.DueFacts{Now: u.local(at), Calendar: u.policy.Calendar(branch), MembershipEnds: m.Expires}
}

// Policy returns the policy in force. Anyone may call it.
func (l *Library) Policy(ctx context.Context) (current *policy.Policy, err error) {
	err = l.view(ctx, func(u *unit) error {
		current = u.policy
		return nil
	})
	return current, err
}
