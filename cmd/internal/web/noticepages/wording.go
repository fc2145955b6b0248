package noticepages

import (
	"github.com/carrel-ils/carrel/cmd/internal/notices"
	"github.com/carrel-ils/carrel/cmd/internal/web"
)

func kindOf(v *web.Visit) notices.KindRequest {
	return notices.KindRequest{Kind: notices.Kind(v.R.PathValue("kind"))}
}

func typedTemplate(v *web.Visit) notices.Template {
	t := notices.Template{Kind: kindOf(v).Kind, Subject: v.Field("subject"), Body: v.Field("body"), Item: v.Field("item"), SMS: v.Field("sms")}
	for _, channel := range notices.Channels {
		if v.Checked("by_" + string(channel)) {
			t.Channels = append(t.Channels, channel)
		}
	}
	return t
}

// showWording previews what is in the form, whether or not it is saved.
func (p pages) showWording(v *web.Visit) error {
	stored, err := p.notices.Template(v.Context(), kindOf(v))
	if err != nil {
		return err
	}
	for name, wording := range map[string]string{"subject": stored.Subject, "body": stored.Body, "item": stored.Item, "sms": stored.SMS} {
		v.Fill(name, wording)
	}
	for _, channel := range stored.Channels {
		v.Tick("by_"+string(channel), true)
	}
	preview, err := p.notices.Preview(v.Context(), typedTemplate(v))
	if err != nil {
		v.Refuse(err)
	}
	whole, item := stored.Kind.Placeholders()
	return v.Render(templates, "wording", struct {
		notices.StoredTemplate
		Preview      notices.Words
		Whole, Items []notices.Placeholder
	}{stored, preview, whole, item})
}

func (p pages) saveWording(v *web.Visit) (err error) {
	done := "The wording is saved."
	switch v.Field("do") {
	case "preview":
		return p.showWording(v)
	case "reset":
		done = "The standard wording is back."
		_, err = p.notices.ResetTemplate(v.Context(), kindOf(v))
	default:
		_, err = p.notices.PutTemplate(v.Context(), typedTemplate(v))
	}
	if err != nil {
		return err
	}
	return v.Done(v.R.URL.Path, done)
}
