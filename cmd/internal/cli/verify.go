package cli

import (
	"fmt"
	"slices"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app"
)

type verifyCommand struct {
	JSON bool `name:"json" help:"Print the result as JSON."`
}

func (c *verifyCommand) Run(in *invocation) error {
	return in.open(func(a *app.App) error {
		result, err := a.Library.Verify(in.ctx)
		for _, warning := range result.Warnings {
			fmt.Fprintln(in.stderr, "warning:", warning.Message)
		}
		switch {
		case err != nil:
			return err
		case c.JSON:
			err = printJSON(in, result)
		case result.OK:
			fmt.Fprintln(in.stdout, "Every check passed.")
		default:
			for _, problem := range result.Problems {
				fmt.Fprintf(in.stdout, "%s: %s\n", problem.Check, problem.Message)
			}
			// No backup mends a wrong key.
			if slices.ContainsFunc(result.Problems, func(p circulation.Problem) bool { return p.Check != "secret" }) {
				fmt.Fprintln(in.stderr, "The data is not sound. Keep a copy of the database, and restore the latest backup that passes.")
			}
		}
		if err == nil && !result.OK {
			return errReported
		}
		return err
	})
}
