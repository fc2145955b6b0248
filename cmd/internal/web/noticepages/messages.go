package noticepages

import (
	"cmp"
	"fmt"
	"html/template"
	"slices"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/notices"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/members"
)

// channelsForm is what the boxes for a member's channels need.
type channelsForm struct {
	Member           members.Member
	HasEmail, HasSMS bool
}

func (p pages) channelsForm(v *web.Visit, m members.Member) (channelsForm, error) {
	chosen, err := p.notices.Choices(v.Context(), notices.CardRequest{Card: m.Card})
	v.Tick("by_email", chosen.Email)
	v.Tick("sms", chosen.SMS)
	v.Tick("in_account", chosen.Account)
	return channelsForm{m, p.notices.Has(notices.Email), p.notices.Has(notices.SMS)}, err
}

// choose leaves alone the channels that the library lacks, since the form has no box for them.
func (p pages) choose(v *web.Visit, card string) error {
	request := notices.ChooseRequest{Card: card, Account: new(v.Checked("in_account"))}
	if p.notices.Has(notices.Email) {
		request.Email = new(v.Checked("by_email"))
	}
	if p.notices.Has(notices.SMS) {
		request.SMS = new(v.Checked("sms"))
	}
	_, err := p.notices.Choose(v.Context(), request)
	return err
}

func (p pages) showMessages(v *web.Visit) error {
	list, err := p.notices.Messages(v.Context(), notices.MessagesRequest{Card: v.Member.Card, Limit: 20, Cursor: v.Field("cursor")})
	if err != nil {
		return err
	}
	form, err := p.channelsForm(v, v.Member)
	if err != nil {
		return err
	}
	return v.Render(templates, "messages", struct {
		circulation.List[notices.Message]
		AnyUnread bool
		Channels  channelsForm
	}{list, slices.ContainsFunc(list.Items, func(m notices.Message) bool { return m.Unread }), form})
}

func (p pages) markRead(v *web.Visit) error {
	request := notices.MarkReadRequest{Card: v.Member.Card, Through: cmp.Or(v.IDs("through")...)}
	if err := v.Mistakes(); err != nil {
		return err
	}
	if _, err := p.notices.MarkRead(v.Context(), request); err != nil {
		return err
	}
	return v.Done(messagesPath, "Your messages are marked as read.")
}

func (p pages) chooseOwn(v *web.Visit) error {
	if err := p.choose(v, v.Member.Card); err != nil {
		return err
	}
	return v.Done(messagesPath, "Your choices are saved.")
}

func (p pages) chooseFor(v *web.Visit) error {
	m, err := v.Library.Member(v.Context(), circulation.MemberRequest{Card: v.Field("card")})
	if err == nil {
		err = p.choose(v, m.Card)
	}
	if err != nil {
		return err
	}
	return v.Done(fmt.Sprint("/members/", m.ID), "The member's choice of notices is saved.")
}

func (p pages) unreadBlock(v *web.Visit, _ web.Subject) (template.HTML, error) {
	unread, err := p.notices.Messages(v.Context(), notices.MessagesRequest{Card: v.Member.Card, Unread: true, Limit: 1})
	if err != nil || len(unread.Items) == 0 {
		return "", err
	}
	return v.Fragment(templates, "unread", unread)
}

func (p pages) profileBlock(v *web.Visit, about web.Subject) (template.HTML, error) {
	if !about.Member.RemovedAt.IsZero() {
		return "", nil
	}
	form, err := p.channelsForm(v, about.Member)
	if err != nil {
		return "", err
	}
	return v.Fragment(templates, "profile", form)
}
