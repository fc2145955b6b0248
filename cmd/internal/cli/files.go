package cli

type filesCommands struct {
	Import importCommand `cmd:"" help:"Load a catalogue, members or open loans from a file."`
}
