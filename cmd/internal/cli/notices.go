package cli

type noticesCommands struct{}
