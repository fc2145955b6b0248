package table

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// numberFormat is the part of a cell's style that changes what its number means.
type numberFormat struct {
	date bool
	// digits is the width to which a format such as 000000 pads with zeros.
	digits int
}

var formatDecoration = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)

func (b *workbook) loadFormats(name string) error {
	if name == "" || b.find(name) == nil {
		return nil
	}
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Custom []format `xml:"numFmts>numFmt"`
		Cells  []format `xml:"cellXfs>xf"`
	}
	if err := b.decode(name, &styles); err != nil {
		return err
	}
	custom := map[int]numberFormat{}
	for _, one := range styles.Custom {
		code := strings.ToLower(formatDecoration.ReplaceAllString(one.Code, ""))
		found := numberFormat{date: strings.ContainsAny(code, "dy")}
		if strings.Trim(code, "0") == "" {
			found.digits = min(len(code), 30)
		}
		custom[one.ID] = found
	}
	for _, cell := range styles.Cells {
		found, isCustom := custom[cell.ID]
		if id := cell.ID; !isCustom { // The built-in date formats, with those of East Asia.
			found.date = id >= 14 && id <= 17 || id == 22 || id >= 27 && id <= 31 || id == 36 || id >= 50 && id <= 58
		}
		b.formats = append(b.formats, found)
	}
	return nil
}

// number writes a stored number in plain digits, and a date as year-month-day.
// Beyond 15 digits a spreadsheet has lost some, so the exponent is left to show it.
func (b *workbook) number(stored string, style int) string {
	value, err := strconv.ParseFloat(stored, 64)
	if err != nil || math.IsNaN(value) || value != 0 && math.Abs(value) < 1e-9 {
		return stored
	}
	if math.Abs(value) >= 1e15 {
		return strconv.FormatFloat(value, 'E', 14, 64)
	}
	var format numberFormat
	if style >= 0 && style < len(b.formats) {
		format = b.formats[style]
	}
	if format.date && value >= 1 && value < 3e6 {
		if b.from1904 {
			value += 1462
		}
		return strings.TrimSuffix(SerialTime(value).Format(time.DateTime), " 00:00:00")
	}
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', 15, 64), 64) // Drops the noise of binary fractions.
	digits := strconv.FormatFloat(value, 'f', -1, 64)
	if value >= 0 && value == math.Trunc(value) {
		digits = strings.Repeat("0", max(0, format.digits-len(digits))) + digits
	}
	return digits
}

// SerialTime returns the clock reading, labelled UTC, for which a spreadsheet
// stores a number of days.
func SerialTime(days float64) time.Time {
	whole, fraction := math.Modf(days)
	return time.Date(1899, time.December, 30+int(whole), 0, 0, int(math.Round(fraction*24*60*60)), 0, time.UTC)
}
