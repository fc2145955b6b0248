package table

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/carrel-ils/carrel/policy/fault"
)

const (
	textsInMemory = 8 << 20
	maxTexts      = 16_000_000
)

// sharedTexts holds the texts to which a workbook's cells refer by number.
// All but the newest few megabytes are in a temporary file.
type sharedTexts struct {
	ends    []uint32
	recent  []byte
	file    *os.File
	spilled uint32
}

func (b *workbook) loadTexts(name string) error {
	if name == "" || b.find(name) == nil {
		return nil
	}
	opened, err := b.open(name, MaxUnpacked)
	for err == nil {
		if _, err = opened.seek("si"); err != nil {
			break
		}
		text, bad := opened.text("si")
		if bad != nil {
			return unreadable(bad, 0)
		}
		err = b.texts.add(text)
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (s *sharedTexts) add(text string) (err error) {
	if len(s.ends) == maxTexts {
		return fault.New(fault.InvalidFile, "The workbook has more than %d different texts.", maxTexts).Then("Save the sheet as CSV.")
	}
	s.recent = append(s.recent, text...)
	s.ends = append(s.ends, s.spilled+uint32(len(s.recent)))
	if len(s.recent) < textsInMemory {
		return nil
	}
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "carrel-workbook-"); err != nil {
			return err
		}
	}
	_, err = s.file.Write(s.recent)
	s.spilled, s.recent = s.spilled+uint32(len(s.recent)), s.recent[:0]
	return err
}

func (s *sharedTexts) get(number string) (string, error) {
	i, err := strconv.Atoi(number)
	if err != nil || i < 0 || i >= len(s.ends) {
		return "", fmt.Errorf("no shared text %.20q", number)
	}
	var start uint32
	if i > 0 {
		start = s.ends[i-1]
	}
	if start >= s.spilled {
		return string(s.recent[start-s.spilled : s.ends[i]-s.spilled]), nil
	}
	text := make([]byte, s.ends[i]-start)
	_, err = s.file.ReadAt(text, int64(start))
	return string(text), err
}

func (s *sharedTexts) close() error {
	if s.file == nil {
		return nil
	}
	return errors.Join(s.file.Close(), os.Remove(s.file.Name()))
}
