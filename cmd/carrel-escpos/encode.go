package main

import (
	"bytes"
	"strings"

	"github.com/carrel-ils/carrel/circulation/device"
)

// ESC/POS commands, each without its last argument.
const (
	initialize     = "\x1b@"
	singleByteText = "\x1c." // many printers start in a Chinese double-byte mode
	selectCodePage = "\x1bt"
	setBold        = "\x1bE"
	setAlignment   = "\x1ba"
	setSize        = "\x1d!"
	barcodeHeight  = "\x1dh"
	barcodeModule  = "\x1dw"
	barcodeCaption = "\x1dH"
	printCode128   = "\x1dkI"
)

const (
	doubleSize  = 0x11
	alignCenter = 1
	barcodeDots = 64
)

// Each cut first feeds the last line past the blade or the tear bar.
var cutCommands = map[string]string{"partial": "\x1dVB\x00", "full": "\x1dVA\x00", "none": "\x1bd\x05"}

// The drawer's pulse is on for 50 ms and off for 500 ms.
var drawerCommands = map[string]string{"pin2": "\x1bp\x00\x19\xfa", "pin5": "\x1bp\x01\x19\xfa"}

// model is what differs between printers.
type model struct {
	columns     int
	pages       codePages
	cut, drawer string
}

func (m model) encode(slip device.Slip) []byte {
	job := encoder{model: m}
	job.WriteString(initialize + singleByteText)
	job.usePage(m.pages[0])
	for _, line := range slip.Lines {
		if line.Barcode {
			job.barcode(line.Text)
		}
		job.line(line)
	}
	if slip.Cut {
		job.WriteString(m.cut)
	}
	if slip.OpenDrawer {
		job.WriteString(m.drawer)
	}
	return job.Bytes()
}

type encoder struct {
	bytes.Buffer
	model
	page codePage
}

func (e *encoder) command(name string, argument byte) {
	e.WriteString(name)
	e.WriteByte(argument)
}

func (e *encoder) usePage(page codePage) {
	e.page = page
	e.command(selectCodePage, page.number)
}

func (e *encoder) line(line device.Line) {
	width := e.columns
	if line.Large {
		width /= 2
		e.command(setSize, doubleSize)
		defer e.command(setSize, 0)
	}
	if line.Bold {
		e.command(setBold, 1)
		defer e.command(setBold, 0)
	}
	line.Text, line.Right = e.pages.approximate(line.Text), e.pages.approximate(line.Right)
	for _, row := range line.Rows(width) {
		for _, r := range row {
			e.character(r)
		}
		e.WriteByte('\n')
	}
}

func (e *encoder) character(r rune) {
	encoded, ok := e.page.encode(r)
	if !ok {
		encoded = '?'
		if page, found := e.pages.find(r); found {
			e.usePage(page)
			encoded, _ = page.encode(r)
		}
	}
	e.WriteByte(encoded)
}

// barcode draws the bars in Code 128, or nothing when code is not ASCII or is
// too wide for the paper. It keeps to code set B: set C sends pairs of digits
// as raw bytes, and a printer obeys those that spell a real-time command.
func (e *encoder) barcode(code string) {
	const modulesPerSymbol, startCheckAndStop, thinnest, thickest = 11, 35, 2, 3
	module := min(thickest, e.columns*dotsPerColumn/(modulesPerSymbol*len(code)+startCheckAndStop))
	if code == "" || module < thinnest || strings.ContainsFunc(code, func(r rune) bool { return r < ' ' || r > '~' }) {
		return
	}
	data := "{B" + strings.ReplaceAll(code, "{", "{{")
	e.command(setAlignment, alignCenter)
	e.command(barcodeHeight, barcodeDots)
	e.command(barcodeModule, byte(module))
	e.command(barcodeCaption, 0)
	e.command(printCode128, byte(len(data)))
	e.WriteString(data)
	e.command(setAlignment, 0)
}
