// Package yamlfile reads a file for package yamldoc, which itself does no I/O.
package yamlfile

import (
	"io"
	"os"

	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/yamldoc"
)

// Read returns at most one byte more than the parser takes, which lets it say that the file is too large.
func Read(path string) ([]byte, error) {
	file, err := os.Open(path)
	var source []byte
	if err == nil {
		source, err = io.ReadAll(io.LimitReader(file, yamldoc.MaxSize+1))
		_ = file.Close()
	}
	if err != nil {
		return nil, fault.New(fault.InvalidFile, "The file %s cannot be read.", path).Then("Check its name.").Because(err)
	}
	return source, nil
}
