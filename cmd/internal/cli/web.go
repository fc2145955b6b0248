package cli

import (
	"errors"

	"github.com/carrel-ils/carrel/cmd/internal/app"
)

type webCommands struct{}

func (in *invocation) withDemo(app.Options, func(*app.App) error) error { return errors.ErrUnsupported }
