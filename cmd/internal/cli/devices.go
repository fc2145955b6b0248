package cli

type devicesCommands struct{}
