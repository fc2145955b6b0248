package notices

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"time"

	"github.com/uptrace/bun"
	"github.com/uptrace/bun/schema"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/storage"
)

// Notice is a line of the staff's list. It does not say what was read.
type Notice struct {
	ID int64 `json:"id"`
	circulation.Borrower
	Kind     Kind      `json:"kind"`
	Channel  Channel   `json:"channel"`
	State    State     `json:"state"`
	QueuedAt time.Time `json:"queued_at"`
	EndedAt  time.Time `json:"ended_at,omitzero"`
	Attempts int       `json:"attempts"`
	// Problem says why the last attempt failed, or why the notice was dropped.
	Problem string `json:"problem,omitempty"`
}

// ListRequest selects notices.
type ListRequest struct {
	State  State  `json:"state,omitempty"`
	Card   string `json:"card,omitempty"`
	Limit  int    `json:"limit,omitempty"`
	Cursor string `json:"cursor,omitempty"`
}

// States lists them all.
var States = []State{Waiting, Failed, Sent, Dropped, Dismissed}

// List returns notices, newest first.
func (s *Service) List(ctx context.Context, request ListRequest) (circulation.List[Notice], error) {
	query := s.app.DB.NewSelect()
	if slices.Contains(States, request.State) {
		query.Where("state = ?", request.State)
	} else if request.State != "" {
		return circulation.List[Notice]{}, fault.Invalid("state", "%q is not a state of a notice.", request.State).Then("Use waiting, failed, sent, dropped or dismissed.")
	}
	if request.Card != "" {
		m, err := s.app.Library.Member(ctx, circulation.MemberRequest{Card: request.Card})
		if query.Where("member_id = ?", m.ID); err != nil {
			return circulation.List[Notice]{}, err
		}
	}
	return page(ctx, s, query, request.Limit, request.Cursor, func(n row, local func(int64) time.Time) (Notice, error) {
		m, err := s.app.Library.Member(ctx, circulation.MemberRequest{MemberID: n.MemberID})
		return Notice{n.ID, circulation.Borrower{MemberID: m.ID, Card: m.Card, MemberName: m.Name()}, n.Kind, n.Channel, n.State, local(n.QueuedAt), local(n.EndedAt), n.Attempts, n.Problem}, err
	})
}

// page describes one page of the notices that a query selects. local turns a stored time into the library's.
func page[T any](ctx context.Context, s *Service, query *bun.SelectQuery, limit int, cursor string, describe func(n row, local func(int64) time.Time) (T, error)) (list circulation.List[T], err error) {
	offset, err := strconv.ParseUint(cmp.Or(cursor, "0"), 10, 31)
	if err != nil {
		return list, fault.Invalid("cursor", "%q is not a cursor of this list.", cursor).Then("Use the next_cursor of the page before.")
	}
	if bad := within("limit", cmp.Or(limit, 1), 1, circulation.MaxLimit); bad != nil {
		return list, bad
	}
	current, err := s.app.Library.Policy(ctx)
	if err != nil {
		return list, err
	}
	local := func(unix int64) (t time.Time) {
		if unix != 0 {
			t = time.Unix(unix, 0).In(current.Zone())
		}
		return t
	}
	var rows []row
	total, err := query.Model(&rows).Order("id DESC").Offset(int64(offset)).Limit(int64(cmp.Or(limit, 50))).ScanAndCount(ctx)
	list.Items, list.Total = make([]T, len(rows)), int(total)
	for i := 0; i < len(rows) && err == nil; i++ {
		list.Items[i], err = describe(rows[i], local)
	}
	if next := int(offset) + len(rows); next < list.Total {
		list.NextCursor = strconv.Itoa(next)
	}
	return list, storage.Fault(err)
}

// FailedRequest names one failed notice, or all of them.
type FailedRequest struct {
	NoticeID int64 `json:"notice_id,omitempty"`
	All      bool  `json:"all,omitempty"`
}

// Changed counts the notices or messages that a call changed.
type Changed struct {
	Changed int64 `json:"changed"`
}

// NotFound is the code for a notice that is not among the failed.
const NotFound fault.Code = "notice_not_found"

// Retry queues failed notices again. Each is checked afresh, and goes to the member's present address.
func (s *Service) Retry(ctx context.Context, request FailedRequest) (Changed, error) {
	return s.changeFailed(ctx, request, bun.SafeQuery("state = 'waiting', problem = '', attempts = 0, ended_at = NULL, queued_at = ?0, next_at = ?0", s.now()))
}

// Dismiss takes failed notices out of the alerts.
func (s *Service) Dismiss(ctx context.Context, request FailedRequest) (Changed, error) {
	return s.changeFailed(ctx, request, bun.SafeQuery("state = 'dismissed', about = ''"))
}

func (s *Service) changeFailed(ctx context.Context, request FailedRequest, set schema.QueryWithArgs) (Changed, error) {
	if request.All == (request.NoticeID != 0) {
		return Changed{}, fault.Invalid("notice_id", "It is not clear which notices are meant.").Then("Give either one notice's number, or all.")
	}
	changed, err := s.app.DB.Exec(ctx, "UPDATE daemon_notices SET ? WHERE state = 'failed' AND ? IN (0, id)", set, request.NoticeID)
	if err == nil && changed == 0 && !request.All {
		err = fault.New(NotFound, "No failed notice is numbered %d.", request.NoticeID).Then("Someone may have seen to it already.")
	}
	return Changed{changed}, err
}
