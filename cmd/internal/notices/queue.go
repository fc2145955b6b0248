package notices

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/uptrace/bun"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/daemondb"
	"github.com/carrel-ils/carrel/policy/fault"
)

// State says how far a notice has come.
type State string

// The states.
const (
	Waiting State = "waiting"
	Sent    State = "sent"
	// Failed notices are an alert until staff retry or dismiss them.
	Failed    State = "failed"
	Dismissed State = "dismissed"
	// Dropped notices were no longer true or wanted when their turn came.
	Dropped State = "dropped"
)

type row struct {
	bun.BaseModel `bun:"table:daemon_notices"`

	ID, MemberID     int64
	Kind             Kind
	Channel          Channel
	State            State
	About            string
	QueuedAt, NextAt int64
	Attempts         int
	Holder, Problem  string
	Subject, Body    string
	EndedAt, ReadAt  int64 `bun:",nullzero"`
}

func (n row) ids() (ids []int64) {
	for field := range strings.FieldsSeq(n.About) {
		if id, err := strconv.ParseInt(field, 10, 64); err == nil {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// cause is one loan or hold that a member is to be told about.
type cause struct {
	id int64
	// occasion is unique to this telling. A cause whose occasion has been seen queues nothing.
	occasion string
}

// news is what one member is to be told, in one message by each channel.
type news struct {
	memberID int64
	kind     Kind
	causes   []cause
	// at is when it happened. A channel that was set up later does not carry it.
	at time.Time
	// gather is how long to wait for more.
	gather time.Duration
}

// tell queues news by the channels that the library and the member both want. It returns those, and how many causes were new.
func (s *Service) tell(ctx context.Context, n news) (channels []Channel, fresh int, err error) {
	if channels, err = s.channelsFor(ctx, n); err != nil || len(channels) == 0 {
		return nil, 0, err
	}
	err = s.app.DB.Update(ctx, func(ctx context.Context, tx daemondb.Tx) error {
		ids, err := s.firstTimes(ctx, tx, n.causes)
		fresh = len(ids)
		for i := 0; i < len(channels) && fresh > 0 && err == nil; i++ {
			err = s.enqueue(ctx, tx, n, channels[i], strings.Join(ids, " ")+" ")
		}
		return err
	})
	return channels, fresh, err
}

func (s *Service) channelsFor(ctx context.Context, n news) ([]Channel, error) {
	on, err := channelsOn.Get(ctx, s.app.DB.Queries)
	if err != nil {
		return nil, err
	}
	t, err := s.Template(ctx, KindRequest{n.kind})
	channels := slices.DeleteFunc(t.Channels, func(c Channel) bool { return c != Account && (on[c] == 0 || on[c] > n.at.Unix()) })
	if err != nil || len(channels) == 0 {
		return nil, err
	}
	to, err := s.recipient(ctx, circulation.MemberRequest{MemberID: n.memberID})
	if errors.Is(err, fault.MemberNotFound) {
		return nil, nil
	}
	return slices.DeleteFunc(channels, func(c Channel) bool { return !to.takes(n.kind, c) }), err
}

// firstTimes records the occasions, and returns the ids of the causes that no daemon has queued before.
func (s *Service) firstTimes(ctx context.Context, tx daemondb.Tx, causes []cause) (ids []string, err error) {
	for _, c := range causes {
		var added []string
		err := tx.NewRaw("INSERT INTO daemon_notice_occasions (name, happened_at) VALUES (?, ?) ON CONFLICT DO NOTHING RETURNING name", c.occasion, s.now()).Scan(ctx, &added)
		if err != nil {
			return nil, err
		}
		if len(added) > 0 {
			ids = append(ids, strconv.FormatInt(c.id, 10))
		}
	}
	return ids, nil
}

// longestGathering bounds how long a stream of loans can keep their notice waiting.
const longestGathering = 15 * time.Minute

// enqueue adds to the member's notice of the same kind if one is waiting and no daemon holds it, or else begins one.
func (s *Service) enqueue(ctx context.Context, tx daemondb.Tx, n news, channel Channel, about string) error {
	var joined []int64
	const joinable = "state = 'waiting' AND holder = ''"
	due := min(n.at.Unix(), s.now()) + int64(n.gather.Seconds())
	err := tx.NewRaw(`UPDATE daemon_notices SET about = about || ?0, next_at = CASE WHEN attempts = 0 AND queued_at > ?1 THEN ?2 ELSE next_at END
		WHERE `+joinable+` AND id = (SELECT max(CASE WHEN `+joinable+` AND kind = ?4 AND channel = ?5 AND queued_at > ?6 THEN id END) FROM daemon_notices WHERE member_id = ?3)
		RETURNING id`, about, s.ago(longestGathering), due, n.memberID, n.kind, channel, s.ago(day)).Scan(ctx, &joined)
	if err != nil || len(joined) > 0 {
		return err
	}
	_, err = tx.NewInsert().Model(&row{MemberID: n.memberID, Kind: n.kind, Channel: channel, State: Waiting, About: about, QueuedAt: s.now(), NextAt: due}).ExcludeColumn("id").Returning("NULL").Exec(ctx)
	return err
}
