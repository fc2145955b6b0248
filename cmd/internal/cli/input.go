package cli

import (
	"io"
	"io/fs"
	"os"

	"github.com/carrel-ils/carrel/cmd/internal/importer"
	"github.com/carrel-ils/carrel/policy/fault"
)

// openSeekable opens a file that can be read more than once. Standard input, named -, and pipes are first copied to a temporary one.
func openSeekable(in *invocation, path string) (_ *os.File, size int64, cleanUp func(), err error) {
	source := in.stdin
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, 0, nil, fault.New(fault.InvalidFile, "The file %s cannot be opened.", path).Then("Check its name.").Because(err)
		}
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return file, info.Size(), func() { _ = file.Close() }, nil
		}
		defer file.Close()
		source = file
	}
	copied, err := os.CreateTemp("", "carrel-input-*")
	if err != nil {
		return nil, 0, nil, err
	}
	cleanUp = func() { _, _ = copied.Close(), os.Remove(copied.Name()) }
	if size, err = io.Copy(copied, io.LimitReader(source, importer.MaxFileSize+1)); err != nil {
		cleanUp()
		return nil, 0, nil, fault.New(fault.InvalidFile, "%s cannot be read.", path).Then("Check that it is a file, and not a folder.").Because(err)
	}
	return copied, size, cleanUp, nil
}

func isTerminal(w io.Writer) bool {
	file, isFile := w.(*os.File)
	if !isFile {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&fs.ModeCharDevice != 0
}
