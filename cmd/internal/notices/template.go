package notices

import (
	"cmp"
	"context"
	"reflect"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/cmd/internal/journal"
	"github.com/carrel-ils/carrel/cmd/internal/settings"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/text"
)

// Template is the wording of a kind of notice. A {placeholder} stands for a
// value, and a line is left out when all of its placeholders are empty.
type Template struct {
	Kind Kind `json:"kind"`
	// Channels are those by which the library sends it. None turns it off.
	Channels []Channel `json:"channels"`
	// Subject and Body make an e-mail, and a message in the account.
	Subject string `json:"subject"`
	Body    string `json:"body"`
	// Item is repeated for each loan or hold, in place of {items}.
	Item string `json:"item,omitempty"`
	SMS  string `json:"sms,omitempty"`
}

// StoredTemplate is a template that is in use.
type StoredTemplate struct {
	Template
	// Edited reports that it differs from the standard one.
	Edited bool `json:"edited"`
}

// KindRequest names a kind of notice.
type KindRequest struct {
	Kind Kind `json:"kind"`
}

func templateSetting(kind Kind) settings.Setting[*Template] {
	return settings.Setting[*Template]("notices.template." + kind)
}

// Template returns the one in use for a kind.
func (s *Service) Template(ctx context.Context, request KindRequest) (StoredTemplate, error) {
	if _, err := ruleOf(request.Kind); err != nil {
		return StoredTemplate{}, err
	}
	own, err := templateSetting(request.Kind).Get(ctx, s.app.DB.Queries)
	return StoredTemplate{*cmp.Or(own, new(standardTemplate(request.Kind))), own != nil}, err
}

func standardTemplate(kind Kind) Template {
	t := standard[kind]
	t.Kind, t.Channels = kind, slices.Clone(t.Channels)
	return t
}

// Templates returns the one in use for every kind.
func (s *Service) Templates(ctx context.Context) (all []StoredTemplate, err error) {
	all = make([]StoredTemplate, len(rules))
	for i := 0; i < len(rules) && err == nil; i++ {
		all[i], err = s.Template(ctx, KindRequest{rules[i].kind})
	}
	return all, err
}

// PutTemplate replaces a template. Notices that are waiting will use it too.
func (s *Service) PutTemplate(ctx context.Context, t Template) (StoredTemplate, error) {
	if err := t.tidy(); err != nil {
		return StoredTemplate{}, err
	}
	own := &t
	if reflect.DeepEqual(t, standardTemplate(t.Kind)) {
		own = nil
	}
	return StoredTemplate{t, own != nil}, s.app.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
		if err := templateSetting(t.Kind).Put(ctx, tx, own); err != nil {
			return err
		}
		return journal.Setting(ctx, s.app, tx, "the wording of the notice %s", t.Kind)
	})
}

// ResetTemplate goes back to the standard template.
func (s *Service) ResetTemplate(ctx context.Context, request KindRequest) (StoredTemplate, error) {
	return s.PutTemplate(ctx, standardTemplate(request.Kind))
}

// tidy puts the template into its stored form, and reports every part that is wrong.
func (t *Template) tidy() error {
	r, err := ruleOf(t.Kind)
	if err != nil {
		return err
	}
	whole, item := r.placeholders()
	line := slices.DeleteFunc(slices.Clone(whole), func(p Placeholder) bool { return p.Name == "items" })
	faults := []*fault.Error{
		t.tidyChannels(),
		cmp.Or(text.Line("subject", &t.Subject, 200), checkWording("subject", t.Subject, line)),
		cmp.Or(text.Paragraphs("body", &t.Body, 5000), checkWording("body", t.Body, whole)),
	}
	if t.Kind != PasswordReset {
		return fault.Join(append(faults,
			cmp.Or(text.Paragraphs("item", &t.Item, 1000), checkWording("item", t.Item, item)),
			cmp.Or(text.Paragraphs("sms", &t.SMS, 480), checkWording("sms", t.SMS, line)))...)
	}
	if t.Item, t.SMS = "", ""; !strings.Contains(t.Body, "{link}") {
		faults = append(faults, fault.Invalid("body", "A password reset is no use without its link.").Then("Put {link} in the message."))
	}
	return fault.Join(faults...)
}

func (t *Template) tidyChannels() *fault.Error {
	for _, channel := range t.Channels {
		if !slices.Contains(Channels, channel) {
			return fault.Invalid("channels", "%q is not a channel.", channel).Then("Use email, sms or account.")
		}
		if t.Kind == PasswordReset && channel != Email {
			return fault.Invalid("channels", "A password reset goes only by e-mail.").Then("Leave out the other channels.")
		}
	}
	t.Channels = slices.DeleteFunc(slices.Clone(Channels), func(c Channel) bool { return !slices.Contains(t.Channels, c) })
	return nil
}
