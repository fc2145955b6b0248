//go:build ignore

// This program makes marc8.bin from the Library of Congress's MARC-8 code tables:
//
//	go run marc8_gen.go codetables.xml
package main

import (
	"bytes"
	"encoding/xml"
	"log"
	"os"
	"slices"
	"strconv"
)

type code struct {
	MARC string `xml:"marc"`
	// A few East Asian codes list a private-use point after the standard one.
	Points    []string `xml:"ucs"`
	Combining bool     `xml:"isCombining"`
}

type tables struct {
	Sets []struct {
		Final   string `xml:"ISOcode,attr"`
		Codes   []code `xml:"code"`
		Grouped []code `xml:"grouping>code"`
	} `xml:"codeTable>characterSet"`
}

// Innovative's systems write this punctuation with East Asian codes of their own.
var vendorCodes = []code{
	{MARC: "21203D", Points: []string{"2026"}}, {MARC: "212040", Points: []string{"201C"}},
	{MARC: "7F2014", Points: []string{"2014"}}, {MARC: "7F2019", Points: []string{"2019"}},
	{MARC: "7F2020", Points: []string{"201D"}}, {MARC: "7F2122", Points: []string{"2122"}},
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: go run marc8_gen.go codetables.xml")
	}
	source, err := os.ReadFile(os.Args[1])
	check(err)
	var all tables
	check(xml.Unmarshal(source, &all))
	var entries [][]byte
	for _, set := range all.Sets {
		if set.Final == "31" {
			set.Codes = append(set.Codes, vendorCodes...)
		}
		for _, c := range append(set.Codes, set.Grouped...) {
			from, to := hex(c.MARC)&0x7F7F7F, hex(c.Points[0])
			if c.Combining {
				to |= 1 << 23
			}
			entries = append(entries, []byte{
				byte(hex(set.Final)), byte(from >> 16), byte(from >> 8), byte(from), byte(to >> 16), byte(to >> 8), byte(to),
			})
		}
	}
	slices.SortFunc(entries, bytes.Compare)
	check(os.WriteFile("marc8.bin", bytes.Join(entries, nil), 0o644))
}

func hex(digits string) uint64 {
	value, err := strconv.ParseUint("0"+digits, 16, 24)
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
