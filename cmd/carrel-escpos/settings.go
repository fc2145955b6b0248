package main

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/circulation/device"
)

const (
	rawPrintPort = "9100"
	// dotsPerColumn is the width of a character in the standard font.
	dotsPerColumn = 12
)

var columnsOfPaper = map[string]int{"58": 32, "80": 48}

func open(settings device.Settings) (device.Printer, error) {
	if err := settings.Only("address", "file", "baud", "paper", "columns", "code_pages", "cut", "drawer", "status"); err != nil {
		return nil, err
	}
	model, err := readModel(settings)
	if err != nil {
		return nil, err
	}
	address, file := settings["address"], settings["file"]
	switch {
	case (address == "") == (file == ""):
		return nil, errors.New("give either address, such as 192.0.2.10:9100, or file, such as /dev/usb/lp0")
	case file != "":
		baud, err := number(settings, "baud", 0, 300, 921600)
		return &filePrinter{model: model, path: file, baud: baud}, err
	case strings.Contains(address, "/"):
		return nil, fmt.Errorf("the address %q is not a host and port, such as 192.0.2.10:9100", address)
	}
	if _, _, err := net.SplitHostPort(address); err != nil {
		address = net.JoinHostPort(strings.Trim(address, "[]"), rawPrintPort)
	}
	status, err := settings.OneOf("status", "ask", "never")
	return &networkPrinter{model: model, address: address, askStatus: status == "ask"}, err
}

func readModel(settings device.Settings) (model, error) {
	paper, paperErr := settings.OneOf("paper", "80", "58")
	columns, columnsErr := number(settings, "columns", columnsOfPaper[paper], 16, 96)
	cut, cutErr := settings.OneOf("cut", "partial", "full", "none")
	drawer, drawerErr := settings.OneOf("drawer", "pin2", "pin5", "none")
	pages, pagesErr := parseCodePages(cmp.Or(settings["code_pages"], defaultCodePages))
	return model{columns: columns, pages: pages, cut: cutCommands[cut], drawer: drawerCommands[drawer]},
		errors.Join(paperErr, columnsErr, cutErr, drawerErr, pagesErr)
}

func number(settings device.Settings, name string, fallback, least, most int) (int, error) {
	if settings[name] == "" {
		return fallback, nil
	}
	value, err := strconv.Atoi(settings[name])
	if err != nil || value < least || value > most {
		return 0, fmt.Errorf("the setting %s cannot be %q; use a number from %d to %d", name, settings[name], least, most)
	}
	return value, nil
}
