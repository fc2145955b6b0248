package notices

import (
	"context"
	"time"

	"github.com/uptrace/bun"
	"github.com/uptrace/bun/schema"
)

// longestKept is how long a notice is kept after it ends, unless the policy keeps reading history for less.
const longestKept = 30 * day

// tidy fails the notices that have waited too long, and deletes what has expired. With nothing to do, it only reads.
func (s *Service) tidy(ctx context.Context) error {
	kept, err := s.keptFor(ctx)
	if err != nil {
		return err
	}
	giveUp := bun.SafeQuery("UPDATE daemon_notices SET state = 'failed', holder = '', ended_at = ?, problem = CASE problem WHEN '' THEN ? ELSE problem END",
		s.now(), "It waited three days for a service that was down or turned off.")
	expired := bun.SafeQuery("state = 'waiting' AND queued_at <= ? AND (holder = '' OR next_at <= ?)", s.ago(noticeLifetime), s.now())
	for _, channel := range Channels {
		failed, err := s.change(ctx, giveUp, "daemon_notices", bun.SafeQuery("channel = ? AND ?", channel, expired))
		if err != nil {
			return err
		}
		s.counts.failed.WithLabelValues(string(channel)).Add(float64(failed))
	}
	for table, old := range map[string]schema.QueryWithArgs{
		"daemon_notices":          bun.SafeQuery("ended_at < ?", s.ago(kept)),
		"daemon_notice_occasions": bun.SafeQuery("happened_at < ?", s.ago(noticeLifetime+day)),
		"daemon_password_resets":  bun.SafeQuery("expires_at < ?", s.now()),
	} {
		if _, err := s.change(ctx, bun.SafeQuery("DELETE FROM ?", bun.Ident(table)), table, old); err != nil {
			return err
		}
	}
	return nil
}

// change runs a statement on the rows that match, having first looked that there are some.
func (s *Service) change(ctx context.Context, statement schema.QueryWithArgs, table string, where schema.QueryWithArgs) (int64, error) {
	if found, err := s.app.DB.NewSelect().Table(table).Where("?", where).Exists(ctx); !found {
		return 0, err
	}
	return s.app.DB.Exec(ctx, "? WHERE ?", statement, where)
}

func (s *Service) keptFor(ctx context.Context) (time.Duration, error) {
	current, err := s.app.Library.Policy(ctx)
	if err != nil || !current.KeepHistory().Set {
		return longestKept, err
	}
	now := s.app.Library.Now()
	return min(max(current.KeepHistory().Value.Deadline(now).Sub(now), noticeLifetime), longestKept), nil
}
