package sip2

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

const (
	// askAgain is the whole reply to a message that cannot be read.
	askAgain     = "96"
	longestValue = 255
)

// reply is one message to a machine, before it is encoded.
type reply struct {
	// head is the code and the positional fields.
	head   string
	fields []field
}

func newReply(head ...string) *reply { return &reply{head: strings.Join(head, "")} }

// with adds a required field, even when it is empty.
func (r *reply) with(tag, value string) *reply {
	r.fields = append(r.fields, field{tag, value})
	return r
}

// maybe adds an optional field for each value that is not empty.
func (r *reply) maybe(tag string, values ...string) *reply {
	for _, value := range values {
		if value != "" {
			r.with(tag, value)
		}
	}
	return r
}

// encode makes each value safe, since the protocol has no escapes: no text of
// a title or name can end its field or its message.
func (r *reply) encode(charset charset) string {
	var message strings.Builder
	message.WriteString(r.head)
	for _, field := range r.fields {
		value := strings.ReplaceAll(charset.encode(field.value), "|", "/")
		if len(value) > longestValue {
			end := longestValue
			for charset.table == nil && !utf8.RuneStart(value[end]) {
				end--
			}
			value = value[:end]
		}
		message.WriteString(field.tag + value + "|")
	}
	return message.String()
}

func yesNo(yes bool) string {
	if yes {
		return "Y"
	}
	return "N"
}

func fourDigits(count int) string { return fmt.Sprintf("%04d", min(max(count, 0), 9999)) }
