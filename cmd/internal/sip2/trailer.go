package sip2

import (
	"fmt"
	"regexp"
	"strconv"
	"unicode/utf16"
)

// trailer is the optional error detection at the end of a message.
type trailer struct {
	present bool
	// sequence is one digit, or empty when only a checksum was sent.
	sequence string
	// summed is the part of the message that the checksum covers.
	summed, checksum string
}

// A checksum without a sequence digit counts only where a field could start,
// since a last field with no separator may itself end in "AZ1234".
var (
	fullTrailer  = regexp.MustCompile(`(?s)^(.*)AY(\d)AZ([^|]{0,4})\|*$`)
	checksumOnly = regexp.MustCompile(`(?s)^(.*\||9[79][^|]*)()AZ([^|]{0,4})\|*$`)
)

func cutTrailer(message string) (body string, found trailer) {
	at := fullTrailer.FindStringSubmatchIndex(message)
	if at == nil {
		at = checksumOnly.FindStringSubmatchIndex(message)
	}
	if at == nil {
		return message, trailer{}
	}
	return message[:at[3]], trailer{present: true, sequence: message[at[4]:at[5]], summed: message[:at[6]], checksum: message[at[6]:at[7]]}
}

// matches also accepts a sum of characters rather than bytes, which several clients send.
func (t trailer) matches(charset charset) bool {
	sent, err := strconv.ParseUint(t.checksum, 16, 16)
	if !t.present || err == nil && uint16(sent) == checksum(t.summed) {
		return true
	}
	sum := uint16(sent)
	for _, unit := range utf16.Encode([]rune(charset.decode(t.summed))) {
		sum += unit
	}
	return err == nil && sum == 0
}

// checksum is the negated sum of the encoded bytes.
func checksum(message string) uint16 {
	var sum uint16
	for i := range len(message) {
		sum -= uint16(message[i])
	}
	return sum
}

// seal gives an encoded reply a trailer exactly when its request had one.
func (t trailer) seal(reply string) string {
	if !t.present {
		return reply
	}
	if t.sequence != "" && reply != askAgain {
		reply += "AY" + t.sequence
	}
	reply += "AZ"
	return fmt.Sprintf("%s%04X", reply, checksum(reply))
}
