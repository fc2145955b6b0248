package loose

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/table"
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/text"
)

// Order says which comes first in a date such as 03/04/2027.
type Order string

// The orders. The zero value leaves it to the file.
const (
	DayFirst   Order = "dmy"
	MonthFirst Order = "mdy"
)

// Dates reads the dates of one file. Whether 03/04/2027 is in March is settled
// by Order, or else by the other dates that were observed.
type Dates struct {
	Order Order
	// Zone is where a time of day without an offset is taken to be.
	Zone *time.Location

	dayFirst, monthFirst bool
	// either is the first date seen that has two readings by itself.
	either string
}

// Moment is a date, with the instant if the text gave a time of day other than midnight.
type Moment struct {
	Date    calendar.Date
	Instant time.Time
}

var (
	clockPart   = regexp.MustCompile(`(?i)[ T,]+(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)? ?(Z|UTC|[-+]\d\d(?::?\d\d)?)?$`)
	numericDate = regexp.MustCompile(`^(\d{1,4})([-/. 年]) ?(\d{1,2})[-/. 月] ?(\d{1,4})[.日]?$`)
	compactDate = regexp.MustCompile(`^((?:19|20)\d\d)(\d\d)(\d\d)$`)
	serialDate  = regexp.MustCompile(`^[2-6]\d{4}([.,]\d+)?$`)
	dateWords   = regexp.MustCompile(`\d+|\pL+`)
)

// Observe notes which order a value proves.
func (d *Dates) Observe(value string) {
	if match := numericDate.FindStringSubmatch(clockPart.ReplaceAllString(plain(value), "")); match != nil && len(match[1]) <= 2 {
		first, second := number(match[1]), number(match[3])
		d.dayFirst = d.dayFirst || first > 12 && first <= 31 && second <= 12
		d.monthFirst = d.monthFirst || second > 12 && second <= 31 && first <= 12
		if _, err := new(Dates{Zone: time.UTC}).Read(value); d.either == "" && errors.Is(err, ErrAmbiguous) {
			d.either = value
		}
	}
}

// Open returns an observed date that still has two readings, or "".
func (d *Dates) Open() string {
	if _, err := d.Read(d.either); errors.Is(err, ErrAmbiguous) {
		return d.either
	}
	return ""
}

// Read returns a date written in digits, with a month's name, or as a spreadsheet's day number.
func (d *Dates) Read(value string) (Moment, error) {
	written := plain(value)
	if days, _, _ := expand(written); serialDate.MatchString(days) {
		serial, _ := strconv.ParseFloat(strings.Replace(days, ",", ".", 1), 64)
		written = table.SerialTime(serial).Format(time.DateTime)
	}
	clock := clockPart.FindStringSubmatch(written)
	if clock != nil {
		written = strings.TrimSuffix(written, clock[0])
	}
	year, month, day, ambiguous := d.parts(written)
	if year < 100 { // Two digits stand for 1960 to 2059.
		year = 1960 + (year+40)%100
	}
	midnight := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	switch {
	case year < 1000 || int(midnight.Month()) != month || midnight.Day() != day || clock != nil && (number(clock[1]) > 23 || number(clock[2]) > 59):
		return Moment{}, fmt.Errorf("%q is not a date", value)
	case ambiguous:
		return Moment{}, fmt.Errorf("%q %w", value, ErrAmbiguous)
	}
	moment := Moment{Date: calendar.DateOf(midnight)}
	if clock != nil {
		moment.Instant = d.instant(midnight, clock)
	}
	return moment, nil
}

func (d *Dates) parts(written string) (year, month, day int, ambiguous bool) {
	if match := compactDate.FindStringSubmatch(written); match != nil {
		return number(match[1]), number(match[2]), number(match[3]), false
	}
	match := numericDate.FindStringSubmatch(written)
	if match == nil {
		year, month, day = namedDate(written)
		return year, month, day, false
	}
	first, second, third := number(match[1]), number(match[3]), number(match[4])
	switch order := d.order(match[2]); {
	case len(match[1]) == 4:
		return first, second, third, false
	case len(match[4])%2 == 1:
		return 0, 0, 0, false
	case order == MonthFirst || order == "" && second > 12:
		return third, first, second, false
	default:
		return third, second, first, order == "" && first <= 12 && first != second
	}
}

func (d *Dates) order(separator string) Order {
	switch {
	case d.Order != "":
		return d.Order
	case d.monthFirst && !d.dayFirst:
		return MonthFirst
	case d.dayFirst && !d.monthFirst, separator == ".": // No country that writes dots puts the month first.
		return DayFirst
	}
	return ""
}

func (d *Dates) instant(midnight time.Time, clock []string) time.Time {
	hour, minute, second := number(clock[1]), number(clock[2]), number(clock[3])
	switch strings.ToLower(clock[4]) {
	case "am":
		hour %= 12
	case "pm":
		hour = hour%12 + 12
	}
	zone := d.Zone
	if offset := clock[5]; offset != "" {
		digits := nonDigits.ReplaceAllString(offset, "") + "0000"
		seconds := number(digits[:2])*3600 + number(digits[2:4])*60
		if offset[0] == '-' {
			seconds = -seconds
		}
		zone = time.FixedZone("", seconds)
	} else if hour+minute+second == 0 {
		return time.Time{}
	}
	return time.Date(midnight.Year(), midnight.Month(), midnight.Day(), hour, minute, second, 0, zone)
}

// The months in English, German, French, Spanish, Italian, Portuguese, Dutch,
// the Nordic languages, Polish, Russian and Indonesian, folded.
var monthNames = [12]string{
	"january januar janner janvier enero gennaio janeiro januari stycznia января январь",
	"february februar fevrier febrero febbraio fevereiro februari lutego февраля февраль",
	"march marz mrz mars marzo marco maart mrt marts marca марта maret",
	"april avril abril aprile kwietnia апреля апрель",
	"may mai mayo maggio maio mei maj maja мая маи",
	"june juni juin junio giugno junho czerwca июня июнь",
	"july juli juillet julio luglio julho lipca июля июль",
	"august aout agosto augustus augusti sierpnia августа agustus",
	"september septembre septiembre settembre setembro wrzesnia сентября сентябрь",
	"october oktober octobre octubre ottobre outubro pazdziernika октября октябрь",
	"november novembre noviembre novembro listopada ноября ноябрь",
	"december dezember decembre diciembre dicembre dezembro desember grudnia декабря декабрь", //nolint:misspell // It is French.
}

// monthNamed takes any start of three letters or more that fits only one month.
func monthNamed(word string) (month int) {
	for i, names := range monthNames {
		if len([]rune(word)) >= 3 && strings.Contains(" "+names, " "+word) {
			if month != 0 {
				return 0
			}
			month = i + 1
		}
	}
	return month
}

// namedDate passes over weekdays and words such as "de" and "th".
func namedDate(written string) (year, month, day int) {
	var numbers []int
	for _, word := range dateWords.FindAllString(text.Fold(written), 12) {
		if word[0] <= '9' {
			numbers = append(numbers, number(word))
		} else if named := monthNamed(word); named != 0 {
			month = named
		}
	}
	switch {
	case len(numbers) != 2:
		return 0, 0, 0
	case numbers[0] > 31:
		return numbers[0], month, numbers[1]
	}
	return numbers[1], month, numbers[0]
}

func number(digits string) int {
	value, _ := strconv.Atoi(digits)
	return value
}
