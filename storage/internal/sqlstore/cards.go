package sqlstore

import (
	"context"

	"github.com/uptrace/bun"

	"github.com/carrel-ils/carrel/members"
)

func (t membersTx) TakeCardNumbers(ctx context.Context, n int) (int64, error) {
	return t.take(ctx, "card", n)
}

func (t membersTx) UsedCards(ctx context.Context, cards []string) (used []string, err error) {
	if len(cards) > 0 {
		err = t.raw("SELECT card FROM carrel_members WHERE card IN (?0) UNION SELECT card FROM carrel_retired_cards WHERE card IN (?0)", bun.List(cards)).Scan(ctx, &used)
	}
	return used, err
}

func (t membersTx) RetireCard(ctx context.Context, card string, memberID int64) error {
	return t.exec(ctx, "INSERT INTO carrel_retired_cards (card, member_id) VALUES (?, ?)", card, memberID)
}

func (t membersTx) Photo(ctx context.Context, memberID int64) (photo members.Photo, err error) {
	err = t.raw("SELECT media_type, data FROM carrel_photos WHERE member_id = ?", memberID).Scan(ctx, &photo.MediaType, &photo.Data)
	return photo, orNothing(err)
}

func (t membersTx) PutPhoto(ctx context.Context, memberID int64, photo members.Photo) error {
	if err := t.exec(ctx, "DELETE FROM carrel_photos WHERE member_id = ?", memberID); err != nil || len(photo.Data) == 0 {
		return err
	}
	return t.exec(ctx, "INSERT INTO carrel_photos (member_id, media_type, data) VALUES (?, ?, ?)", memberID, photo.MediaType, photo.Data)
}

func (t membersTx) KeyCheck(ctx context.Context) (check string, err error) {
	err = t.raw("SELECT value FROM carrel_key_check").Scan(ctx, &check)
	return check, orNothing(err)
}

func (t membersTx) PutKeyCheck(ctx context.Context, check string) error {
	return t.exec(ctx, "INSERT INTO carrel_key_check (id, value) VALUES (1, ?) ON CONFLICT (id) DO UPDATE SET value = excluded.value", check)
}
