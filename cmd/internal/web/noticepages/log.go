package noticepages

import (
	"cmp"
	"context"
	"errors"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/notices"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/fault"
)

func (p pages) showLog(v *web.Visit) error {
	list, err := p.notices.List(v.Context(), notices.ListRequest{State: notices.State(v.Field("state")), Card: v.Field("card"), Cursor: v.Field("cursor")})
	if errors.Is(err, fault.MemberNotFound) {
		v.Refuse(fault.From(err).On("card"))
	} else if err != nil {
		return err
	}
	data := struct {
		circulation.List[notices.Notice]
		States []web.Option
	}{List: list}
	for _, state := range notices.States {
		data.States = append(data.States, web.Option{Value: string(state), Label: web.Words(state)})
	}
	return v.Render(templates, "log", data)
}

func (p pages) retry(v *web.Visit) error {
	return changeFailed(v, p.notices.Retry, "%s will be tried again.")
}

func (p pages) dismiss(v *web.Visit) error {
	return changeFailed(v, p.notices.Dismiss, "%s dismissed.")
}

func changeFailed(v *web.Visit, change func(context.Context, notices.FailedRequest) (notices.Changed, error), done string) error {
	request := notices.FailedRequest{NoticeID: cmp.Or(v.IDs("notice_id")...), All: v.Checked("all")}
	if err := v.Mistakes(); err != nil {
		return err
	}
	result, err := change(v.Context(), request)
	if err != nil {
		return err
	}
	return v.Done(notices.LogPath+"?state=failed", done, web.Count(int(result.Changed), "notice", "notices"))
}
