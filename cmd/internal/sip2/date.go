package sip2

import (
	"strings"
	"time"
)

const dateLayout = "20060102    150405"

// formatDate writes t as the library's local time.
func formatDate(t time.Time, zone *time.Location) string { return t.In(zone).Format(dateLayout) }

// parseDate returns the zero time for a date that is blank, zeros or impossible.
func parseDate(sent string, local *time.Location) time.Time {
	if len(sent) != len(dateLayout) {
		return time.Time{}
	}
	parsed, _ := time.ParseInLocation(dateLayout, sent[:8]+"    "+sent[12:], zoneOf(sent[8:12], local))
	return parsed
}

// zoneOf reads a military zone letter. Anything else means local time, apart
// from the zeros that some clients send with UTC.
func zoneOf(field string, local *time.Location) *time.Location {
	const fromWestToEast = "YXWVUTSRQPONZABCDEFGHIKLM"
	letter := strings.TrimSpace(field)
	if letter == "0000" || letter == "UTC" || letter == "GMT" {
		return time.UTC
	}
	if at := strings.Index(fromWestToEast, letter); at >= 0 && len(letter) == 1 {
		return time.FixedZone(letter, (at-12)*60*60)
	}
	return local
}
