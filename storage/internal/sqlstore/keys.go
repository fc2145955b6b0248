package sqlstore

import (
	"context"
	"database/sql"
	"errors"
	"strconv"
	"time"

	"github.com/carrel-ils/carrel/circulation"
)

func (t *tx) ClaimKey(ctx context.Context, key circulation.KeyRecord) (earlier circulation.KeyRecord, claimed bool, err error) {
	result, err := t.raw("INSERT INTO carrel_keys (caller, name, fingerprint, claimed_at, member_ids, reply) VALUES (?, ?, ?, ?, '', '') ON CONFLICT DO NOTHING",
		key.Caller, key.Key, key.Fingerprint, unix(key.At)).Exec(ctx)
	if err != nil {
		return earlier, false, err
	}
	if inserted, err := result.RowsAffected(); err != nil || inserted == 1 {
		return earlier, err == nil, err
	}
	var at int64
	err = t.raw("SELECT fingerprint, claimed_at, reply FROM carrel_keys WHERE caller = ? AND name = ?", key.Caller, key.Key).Scan(ctx, &earlier.Fingerprint, &at, &earlier.Reply)
	if errors.Is(err, sql.ErrNoRows) {
		err = conflict() // It expired between the two statements.
	}
	earlier.Caller, earlier.Key, earlier.At = key.Caller, key.Key, instant(at)
	return earlier, false, err
}

func (t *tx) SaveReply(ctx context.Context, key circulation.KeyRecord) error {
	return t.exec(ctx, "UPDATE carrel_keys SET reply = ?, member_ids = ? WHERE caller = ? AND name = ?", key.Reply, betweenCommas(key.MemberIDs...), key.Caller, key.Key)
}

func betweenCommas(ids ...int64) string {
	list := []byte{','}
	for _, id := range ids {
		list = append(strconv.AppendInt(list, id, 10), ',')
	}
	return string(list)
}

func (t *tx) DropKeys(ctx context.Context, before time.Time) error {
	return t.exec(ctx, "DELETE FROM carrel_keys WHERE claimed_at < ?", unix(before))
}
