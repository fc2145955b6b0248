package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/yamlfile"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/yamldoc"
)

type policyCommands struct {
	Apply    applyPolicyCommand    `cmd:"" help:"Store a new version, which every daemon follows at once."`
	Check    checkPolicyCommand    `cmd:"" help:"List a policy's mistakes and the rules that can never apply."`
	Show     showPolicyCommand     `cmd:"" help:"Print the policy in force, an earlier version or a preset."`
	History  policyHistoryCommand  `cmd:"" help:"List every version, with who applied it and when."`
	Test     testPolicyCommand     `cmd:"" help:"Run scenarios, each on a temporary database with a simulated clock."`
	Explain  explainPolicyCommand  `cmd:"" help:"Say which rule gave each setting, and show the arithmetic."`
	Simulate simulatePolicyCommand `cmd:"" help:"Replay the library's loans under a draft, changing nothing."`
}

// draftFlags name a policy that is not in force.
type draftFlags struct {
	Policy string   `arg:"" name:"preset|file" help:"A policy file, or one of public, community, university, college and institute."`
	Move   []string `placeholder:"OLD=NEW" help:"Move the members of a class that the policy drops to one that it has."`
}

// draft returns the policy parsed too, so that a mistake is found before any database is made.
func (f draftFlags) draft() (draft circulation.Draft, parsed *policy.Policy, err error) {
	for _, move := range f.Move {
		from, to, ok := strings.Cut(move, "=")
		if !ok {
			return draft, nil, fault.Invalid("move", "%q is not a move.", move).Then("Write it as --move OLD=NEW.")
		}
		draft.Moves = append(draft.Moves, circulation.ClassMove{From: from, To: to})
	}
	if _, err := os.Stat(f.Policy); slices.Contains(policy.PresetNames(), f.Policy) || err != nil && !strings.ContainsAny(f.Policy, `./\`) {
		draft.Preset = f.Policy
		parsed, err = policy.Preset(f.Policy)
		return draft, parsed, err
	}
	source, err := yamlfile.Read(f.Policy)
	if err == nil {
		draft.File, draft.Text = strings.ToValidUTF8(f.Policy, "?"), yamldoc.Decode(source)
		parsed, err = policy.Parse(f.Policy, source)
	}
	return draft, parsed, err
}

// withMoveFlag words the SDK's advice about a dropped class for the command line.
func withMoveFlag(err error) error {
	if !errors.Is(err, fault.ClassInUse) {
		return err
	}
	all := fault.From(err).All()
	for _, one := range all {
		if one.Code == fault.ClassInUse {
			one.Next = "Keep the class, or move its members to one that the policy has, with --move OLD=NEW."
		}
	}
	return fault.Join(all...)
}

func (f draftFlags) warn(in *invocation, warnings []policy.Warning) {
	for _, warning := range warnings {
		place := f.Policy
		if warning.Line > 0 {
			place += fmt.Sprint(":", warning.Line)
		}
		fmt.Fprintf(in.stderr, "%s: warning: %s\n", place, warning.Message)
	}
}

type applyPolicyCommand struct {
	Draft draftFlags `embed:""`
	Note  string     `help:"Why, for the history."`
}

func (c *applyPolicyCommand) Run(in *invocation) error {
	draft, _, err := c.Draft.draft()
	if err != nil {
		return err
	}
	return in.create(func(a *app.App) error {
		applied, err := a.Library.ApplyPolicy(in.ctx, circulation.ApplyPolicyRequest{Draft: draft, Note: c.Note})
		if err == nil {
			c.Draft.warn(in, applied.Warnings)
			fmt.Fprintf(in.stdout, "Version %d of the policy is in force.\n", applied.Number)
		}
		return withMoveFlag(err)
	})
}

type checkPolicyCommand struct {
	Draft draftFlags `embed:""`
}

// Run needs no database. Where there is one, it also says what would stop the policy from being applied there.
func (c *checkPolicyCommand) Run(in *invocation) error {
	draft, parsed, err := c.Draft.draft()
	if err != nil {
		return err
	}
	review := circulation.PolicyReview{Warnings: parsed.Warnings(policy.Known{})}
	if in.databaseExists() {
		if err := in.open(func(a *app.App) (err error) {
			review, err = a.Library.CheckPolicy(in.ctx, draft)
			return err
		}); err != nil {
			return err
		}
	}
	c.Draft.warnOf(in, review)
	fmt.Fprintf(in.stdout, "%s is valid.\n", c.Draft.Policy)
	return nil
}

func (f draftFlags) warnOf(in *invocation, review circulation.PolicyReview) {
	for _, obstacle := range review.Obstacles {
		review.Warnings = append(review.Warnings, policy.Warning{Message: "This library would refuse it. " + withMoveFlag(obstacle).Error()})
	}
	f.warn(in, review.Warnings)
}

type showPolicyCommand struct {
	Which string `arg:"" optional:"" name:"version|preset" help:"A version's number, or a preset's name."`
}

func (c *showPolicyCommand) Run(in *invocation) error {
	number, err := strconv.Atoi(c.Which)
	if err != nil && c.Which != "" {
		_, parsed, err := draftFlags{Policy: c.Which}.draft()
		if err == nil {
			_, err = io.WriteString(in.stdout, parsed.Text())
		}
		return err
	}
	return in.policyVersions(func(versions []circulation.PolicyVersion) error {
		i := slices.IndexFunc(versions, func(v circulation.PolicyVersion) bool { return c.Which == "" || v.Number == number })
		if i < 0 {
			return fault.New(fault.PolicyNotFound, "The policy has no version %d.", number).Then("See them with carrel policy history.")
		}
		_, err := io.WriteString(in.stdout, versions[i].Text)
		return err
	})
}

type policyHistoryCommand struct{}

func (policyHistoryCommand) Run(in *invocation) error {
	return in.policyVersions(func(versions []circulation.PolicyVersion) error {
		rows := [][]string{{"VERSION", "APPLIED", "BY", "NOTE"}}
		for _, v := range versions {
			rows = append(rows, []string{strconv.Itoa(v.Number), v.AppliedAt.Format("2006-01-02 15:04"), v.AppliedBy, v.Note})
		}
		return printTable(in, rows)
	})
}

func (in *invocation) policyVersions(use func([]circulation.PolicyVersion) error) error {
	return in.open(func(a *app.App) error {
		var all []circulation.PolicyVersion
		for request := (circulation.PageRequest{Limit: circulation.MaxLimit}); ; {
			page, err := a.Library.PolicyVersions(in.ctx, request)
			if err != nil {
				return err
			}
			if all, request.Cursor = append(all, page.Items...), page.NextCursor; request.Cursor == "" {
				return use(all)
			}
		}
	})
}
