package notices

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/carrel-ils/carrel/circulation"
)

// Message is a notice in a member's account.
type Message struct {
	ID      int64     `json:"id"`
	Kind    Kind      `json:"kind"`
	SentAt  time.Time `json:"sent_at"`
	Subject string    `json:"subject"`
	Body    string    `json:"body"`
	Unread  bool      `json:"unread"`
}

// MessagesRequest selects a member's messages.
type MessagesRequest struct {
	Card   string `json:"card"`
	Unread bool   `json:"unread,omitempty"`
	Limit  int    `json:"limit,omitempty"`
	Cursor string `json:"cursor,omitempty"`
}

const inAccount = "member_id = ? AND channel = 'account' AND ended_at IS NOT NULL AND subject <> ''"

// Messages lists a member's, newest first.
func (s *Service) Messages(ctx context.Context, request MessagesRequest) (circulation.List[Message], error) {
	m, err := s.app.Library.Member(ctx, circulation.MemberRequest{Card: request.Card})
	if err != nil {
		return circulation.List[Message]{}, err
	}
	query := s.app.DB.NewSelect().Where(inAccount, m.ID)
	if request.Unread {
		query.Where("read_at IS NULL")
	}
	return page(ctx, s, query, request.Limit, request.Cursor, func(n row, local func(int64) time.Time) (Message, error) {
		return Message{n.ID, n.Kind, local(n.EndedAt), n.Subject, n.Body, n.ReadAt == 0}, nil
	})
}

// MarkReadRequest names a member's messages: all of them, unless Through is the id of the newest that was seen.
type MarkReadRequest struct {
	Card    string `json:"card"`
	Through int64  `json:"through,omitempty"`
}

// MarkRead records that a member has seen their messages.
func (s *Service) MarkRead(ctx context.Context, request MarkReadRequest) (Changed, error) {
	m, err := s.app.Library.Member(ctx, circulation.MemberRequest{Card: request.Card})
	if err != nil {
		return Changed{}, err
	}
	changed, err := s.app.DB.Exec(ctx, "UPDATE daemon_notices SET read_at = ? WHERE "+inAccount+" AND read_at IS NULL AND id <= ?", s.now(), m.ID, cmp.Or(request.Through, math.MaxInt64))
	return Changed{changed}, err
}
