package cli

type paymentsCommands struct{}
