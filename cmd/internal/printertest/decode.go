package printertest

import (
	"fmt"
	"strings"

	"golang.org/x/text/encoding/charmap"
)

// Paper is what a printer made of its input.
type Paper struct {
	Rows     []Row
	Barcodes []string
	Cuts     int
	// Drawer counts the pulses sent to the cash drawer.
	Drawer int
	// Unknown describes each control byte or command that was not understood.
	Unknown []string
}

// Row is one printed row.
type Row struct {
	Text        string
	Bold, Large bool
}

// Text returns the rows, each ended by a line feed.
func (p Paper) Text() string {
	var text strings.Builder
	for _, row := range p.Rows {
		text.WriteString(row.Text + "\n")
	}
	return text.String()
}

var tables = map[byte]*charmap.Charmap{
	0: charmap.CodePage437, 2: charmap.CodePage850, 16: charmap.Windows1252, 17: charmap.CodePage866,
	18: charmap.CodePage852, 19: charmap.CodePage858, 47: charmap.Windows1253,
}

var argumentCounts = map[string]int{
	"\x1b@": 0, "\x1c.": 0, "\x1bt": 1, "\x1bE": 1, "\x1ba": 1, "\x1bd": 1, "\x1bp": 3, "\x10\x04": 1,
	"\x1d!": 1, "\x1dh": 1, "\x1dw": 1, "\x1dH": 1, "\x1dV": 2, "\x1dk": 2,
}

type decoder struct {
	Paper
	table *charmap.Charmap
	row   Row
}

// Decode reads ESC/POS as an Epson printer would, up to any unfinished command.
func Decode(input []byte) Paper {
	d := decoder{table: tables[0]}
	for len(input) > 0 {
		used := 1
		switch b := input[0]; {
		case b == '\n':
			d.Rows, d.row.Text = append(d.Rows, d.row), ""
		case b >= ' ' && b != 0x7f:
			d.row.Text += string(d.table.DecodeByte(b))
		default:
			used = d.command(input)
		}
		input = input[min(used, len(input)):]
	}
	return d.Paper
}

// command obeys the command that input starts with, and returns its length.
func (d *decoder) command(input []byte) int {
	name := string(input[:min(2, len(input))])
	count, known := argumentCounts[name]
	if !known {
		d.Unknown = append(d.Unknown, fmt.Sprintf("%q", name))
		return 1
	}
	if len(input) < 2+count {
		return len(input)
	}
	arguments, rest := input[2:2+count], input[2+count:]
	switch name {
	case "\x1b@":
		d.table, d.row = tables[0], Row{}
	case "\x1bt":
		if table := tables[arguments[0]]; table != nil {
			d.table = table
		} else {
			d.Unknown = append(d.Unknown, fmt.Sprint("code page ", arguments[0]))
		}
	case "\x1bE":
		d.row.Bold = arguments[0]&1 == 1
	case "\x1d!":
		d.row.Large = arguments[0] == 0x11
	case "\x1bp":
		d.Drawer++
	case "\x1dV":
		d.Cuts++
	case "\x1dk":
		data := string(rest[:min(int(arguments[1]), len(rest))])
		code, isSetB := strings.CutPrefix(data, "{B")
		if arguments[0] != 73 || !isSetB {
			d.Unknown = append(d.Unknown, fmt.Sprintf("barcode %d %q", arguments[0], data))
		}
		d.Barcodes = append(d.Barcodes, strings.ReplaceAll(code, "{{", "{"))
		count += len(data)
	}
	return 2 + count
}
