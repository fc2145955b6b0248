// Carrel is the library circulation daemon, with the commands that look after it. Run carrel --help.
package main

import (
	"os"

	"github.com/carrel-ils/carrel/cmd/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:])) }
