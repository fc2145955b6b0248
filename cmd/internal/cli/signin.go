package cli

type signInCommands struct{}
