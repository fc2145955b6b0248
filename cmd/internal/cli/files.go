package cli

type filesCommands struct {
	Import  importCommand  `cmd:"" help:"Load a catalogue, members or open loans from a file."`
	Export  exportCommand  `cmd:"" help:"Write the catalogue, members, loans or ledger on standard output."`
	Backup  backupCommand  `cmd:"" help:"Copy the whole library into one file, while it goes on lending."`
	Restore restoreCommand `cmd:"" help:"Fill an empty database of either kind from a backup."`
}
