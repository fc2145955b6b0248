package sip2

import (
	"errors"
	"regexp"
	"slices"
	"strings"
)

// The codes of the requests.
const (
	blockPatron       = "01"
	checkin           = "09"
	checkout          = "11"
	hold              = "15"
	itemInformation   = "17"
	itemStatusUpdate  = "19"
	patronStatus      = "23"
	patronEnable      = "25"
	renew             = "29"
	endSession        = "35"
	feePaid           = "37"
	patronInformation = "63"
	renewAll          = "65"
	login             = "93"
	resend            = "97"
	machineStatus     = "99"
)

var (
	errChecksum    = errors.New("the checksum is wrong")
	errUnknownCode = errors.New("the message code is unknown")
	errMalformed   = errors.New("the fixed fields are malformed")
)

// layouts match the positional fields of each request, and name those that are
// read. They allow for 17 with a language, and for 65 with no date.
var layouts = map[string]*regexp.Regexp{
	login:             layout(`..`),
	machineStatus:     layout(`[0-9 ].{7}`),
	resend:            layout(``),
	patronStatus:      layout(`(?P<language>...)<date>`),
	patronInformation: layout(`(?P<language>...)<date>(?P<summary>.{10})`),
	checkout:          layout(`(?P<mayRenew>.)(?P<noBlock>.)<date><due>`),
	checkin:           layout(`(?P<noBlock>.)<date><returned>`),
	itemInformation:   layout(`(?:\d{3})??<date>`),
	renew:             layout(`(?P<thirdParty>.)(?P<noBlock>.)<date><due>`),
	renewAll:          layout(`(?:<date>)?`),
	feePaid:           layout(`<date>(?P<feeType>..)(?P<paymentType>..)(?P<currency>...)`),
	hold:              layout(`(?P<mode>[-+*])<date>`),
	endSession:        layout(`<date>`),
	blockPatron:       layout(`(?P<retained>.)<date>`),
	patronEnable:      layout(`<date>`),
	itemStatusUpdate:  layout(`<date>`),
}

func layout(pattern string) *regexp.Regexp {
	for _, name := range []string{"<date>", "<due>", "<returned>"} {
		pattern = strings.ReplaceAll(pattern, name, `(?P`+name+`\d{8}.{4}\d{6}| {18})`)
	}
	// A dot is a printable ASCII character other than the field separator. A
	// tag must come next, or the positional fields were of the wrong width.
	return regexp.MustCompile(`^(` + strings.ReplaceAll(pattern, ".", `[ -{]`) + `)(?:$|\||[A-Za-z][A-Za-z0-9])`)
}

// request is one message from a machine.
type request struct {
	code string
	// fixed holds the positional fields, by their names in layouts.
	fixed   map[string]string
	fields  []field
	trailer trailer
}

type field struct{ tag, value string }

// parse reads one message without its terminator. Even with an error, the
// request's trailer is set, so that the reply can match it.
func parse(message string, charset charset, verify bool) (request, error) {
	body, trailer := cutTrailer(message)
	parsed := request{trailer: trailer}
	if verify && !trailer.matches(charset) {
		return parsed, errChecksum
	}
	code, rest := body[:min(2, len(body))], body[min(2, len(body)):]
	layout, known := layouts[code]
	if !known {
		return parsed, errUnknownCode
	}
	match := layout.FindStringSubmatch(rest)
	if match == nil {
		return parsed, errMalformed
	}
	parsed.code, parsed.fixed = code, map[string]string{}
	for i, name := range layout.SubexpNames() {
		if name != "" {
			parsed.fixed[name] = match[i]
		}
	}
	for part := range strings.SplitSeq(rest[len(match[1]):], "|") {
		if len(part) >= 2 {
			parsed.fields = append(parsed.fields, field{part[:2], charset.decode(part[2:])})
		}
	}
	return parsed, nil
}

// exact returns the first value of a tag as it was sent, or "" if there is none.
func (r request) exact(tag string) string {
	for _, field := range r.fields {
		if field.tag == tag {
			return field.value
		}
	}
	return ""
}

func (r request) has(tag string) bool {
	return slices.ContainsFunc(r.fields, func(f field) bool { return f.tag == tag })
}

// get is exact without the spaces that some machines pad with.
func (r request) get(tag string) string { return strings.TrimSpace(r.exact(tag)) }

func (r request) card() string    { return r.get("AA") }
func (r request) barcode() string { return r.get("AB") }

// offline reports that the machine has already acted, while it had no connection.
func (r request) offline() bool { return r.fixed["noBlock"] == "Y" }

// cancels reports that the request undoes one that the machine could not finish.
func (r request) cancels() bool { return r.get("BI") == "Y" }
