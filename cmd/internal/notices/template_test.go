package notices

import (
	"fmt"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/policy/fault"
)

func TestStandardTemplatesAreValidAndPreviewed(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		for _, stored := range must(d.Templates(t.Context())) {
			words := must(d.Preview(t.Context(), stored.Template))
			if wantWords(t, words.Body, "Dear Sample Member"); strings.ContainsAny(fmt.Sprint(words.Subject, words.Body, words.SMS), "{}") || len(words.SMS) > 160 {
				t.Errorf("%s: %+v", stored.Kind, words)
			}
			if must(d.PutTemplate(t.Context(), stored.Template)).Edited {
				t.Errorf("%s counts as edited when saved unchanged", stored.Kind)
			}
		}
	})
}

func TestEditedWordingIsUsed(t *testing.T) {
	eachDesk(t, func(t *testing.T, d *desk) {
		d.BaseURL = "https://library.example.org"
		own := Template{Kind: Checkout, Channels: []Channel{Email}, Subject: "Préstamo ({count})", Body: "Hola {first_name}\r\n{contact}\r\n{items}\r\n{link}", Item: "{title}, {due}", SMS: "-"}
		must(d.PutTemplate(t.Context(), own))
		d.lend("ana", "Emma")
		if got := d.after(gather, "Préstamo (1)")[0].Body; got != "Hola ana\nEmma, Mon 18 Jan 2027\nhttps://library.example.org/account" {
			t.Errorf("got %q", got)
		}

		d.lend("ana", "Kim")
		d.after(0)
		own.Channels = nil
		must(d.PutTemplate(t.Context(), own))
		d.after(gather)

		must(d.ResetTemplate(t.Context(), KindRequest{Checkout}))
		d.lend("ana", "Ulysses")
		d.after(gather, "You have borrowed Ulysses")
	})
}

func TestMistakesInWording(t *testing.T) {
	for _, c := range []struct {
		kind   Kind
		change func(*Template)
		want   string
	}{
		{Overdue, func(t *Template) { t.Item = "{titel}" }, "Did you mean {title}?"},
		{Overdue, func(t *Template) { t.Subject = "{items}" }, "{items} cannot be used in the subject"},
		{Overdue, func(t *Template) { t.Body = "Dear {name" }, "brace without its partner"},
		{Overdue, func(t *Template) { t.SMS = " " }, "The sms is empty"},
		{Overdue, func(t *Template) { t.Body = "\x00" }, "NUL"},
		{Overdue, func(t *Template) { t.Channels = []Channel{"fax"} }, "not a channel"},
		{HoldReady, func(t *Template) { t.Item = "{fine}" }, "{fine} cannot be used"},
		{PasswordReset, func(t *Template) { t.Body = "Hello" }, "Put {link}"},
		{PasswordReset, func(t *Template) { t.Channels = []Channel{Account} }, "only by e-mail"},
		{"birthday", func(*Template) {}, "notice_kind_not_found"},
	} {
		wrong := standardTemplate(c.kind)
		c.change(&wrong)
		wantWords(t, fmt.Sprint(wrong.tidy()), c.want)
	}
}

func TestMistakesInTheSchedule(t *testing.T) {
	wrong := Schedule{OverdueDays: []int{7, 0}, Hour: 24, GatherSeconds: -1, CallingCode: "044"}
	if err := wrong.tidy(); err == nil || len(fault.From(err).All()) != 5 {
		t.Errorf("got %v", err)
	}
}
