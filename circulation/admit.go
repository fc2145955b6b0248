package circulation

import (
	"cmp"
	"context"
	"reflect"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
)

// admit refuses an actor without the role, and a request with text that no database stores faithfully.
func admit[Request any](ctx context.Context, least role.Role, request Request) error {
	actor := audit.ActorFrom(ctx)
	if err := require(actor, least, "do this"); err != nil {
		return err
	}
	return fault.Join(text.Check("actor", actor.Name), checkValues(reflect.ValueOf(request), "request"))
}

func require(actor audit.Actor, least role.Role, what string) error {
	if actor.Role.Includes(least) {
		return nil
	}
	who := "a " + string(least)
	if least == role.Admin {
		who = "an administrator"
	}
	return fault.New(fault.Forbidden, "Only %s may %s.", who, what).Then("Log in as one, or ask one for help.")
}

func (u *unit) staff() bool { return u.actor.Role.Includes(role.Clerk) }

// owns reports whether the actor may see a member's records.
func (u *unit) owns(memberID int64) bool {
	return u.staff() || memberID != 0 && memberID == u.actor.MemberID
}

func notYours() *fault.Error {
	return fault.New(fault.Forbidden, "That is not your account.").Then("Use your own card.")
}

// checkValues walks a request, so that no operation can forget one of its fields.
func checkValues(value reflect.Value, field string) (bad *fault.Error) {
	switch value.Kind() {
	case reflect.String:
		return text.Check(field, value.String())
	case reflect.Pointer:
		return checkValues(value.Elem(), field)
	case reflect.Slice:
		for i := 0; i < value.Len() && bad == nil && value.Type().Elem().Kind() != reflect.Uint8; i++ {
			bad = checkValues(value.Index(i), field)
		}
	case reflect.Map:
		for entry := value.MapRange(); bad == nil && entry.Next(); {
			bad = cmp.Or(checkValues(entry.Key(), field), checkValues(entry.Value(), field))
		}
	case reflect.Struct:
		if at, ok := reflect.TypeAssert[time.Time](value); ok && !at.IsZero() && (at.Year() < 1000 || at.Year() > 9000) {
			return fault.Invalid(field, "The year %d is out of range.", at.Year()).Then("Correct the date.")
		}
		for i := 0; i < value.NumField() && bad == nil; i++ {
			if inner := value.Type().Field(i); inner.IsExported() {
				name, _, _ := strings.Cut(inner.Tag.Get("json"), ",")
				bad = checkValues(value.Field(i), cmp.Or(name, field))
			}
		}
	}
	return bad
}

// scanned returns a card or barcode as it is stored, without the spaces and control characters that scanners add.
func scanned(code string) string {
	_ = text.Line("code", &code, len(code)) // admit has checked the text, and it cannot grow past its bytes.
	return code
}

const longestReason = 1000
