package cli

type filesCommands struct{}
