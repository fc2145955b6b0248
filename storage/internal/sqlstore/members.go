package sqlstore

import (
	"cmp"
	"context"
	"strings"

	"github.com/uptrace/bun"

	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/policy/text"
)

type memberRow struct {
	bun.BaseModel `bun:"table:carrel_members,alias:m"`

	ID                                    int64 `bun:",pk"`
	Card, FirstName, MiddleName, LastName string
	Class, Department, Branch             string
	Email, Phone, Address                 string
	Joined, Expires, BarredThrough        string
	MaxLoans                              *int
	Attributes, SuspensionReason          string
	Role                                  role.Role
	CardAssigned, Suspended, HasPhoto     bool
	NationalIDHash                        string `bun:",nullzero"`
	RemovedAt                             int64  `bun:",nullzero"`
	SortFirst, SortLast, EmailKey, Search string
}

func newMemberRow(m members.Member) memberRow {
	return memberRow{
		ID: m.ID, Card: m.Card, FirstName: m.FirstName, MiddleName: m.MiddleName, LastName: m.LastName,
		Class: m.Class, Department: m.Department, Branch: m.Branch, Email: m.Email, Phone: m.Phone, Address: m.Address,
		Joined: m.Joined.String(), Expires: m.Expires.String(), BarredThrough: m.BarredThrough.String(),
		MaxLoans: m.MaxLoans, Attributes: jsonText(m.Attributes), SuspensionReason: m.SuspensionReason, Role: m.Role,
		CardAssigned: m.CardAssigned, Suspended: m.Suspended, HasPhoto: m.HasPhoto, NationalIDHash: m.NationalIDHash, RemovedAt: unix(m.RemovedAt),
		SortFirst: sortName(cmp.Or(m.FirstName, m.LastName)), SortLast: sortName(cmp.Or(m.LastName, m.FirstName)),
		EmailKey: strings.ToLower(m.Email), Search: text.Fold(m.Name() + " " + m.Email + " " + m.Card),
	}
}

// sortName is short enough for a Postgres index, however much folding lengthens a name.
func sortName(name string) string {
	folded := []rune(text.Fold(name))
	return string(folded[:min(len(folded), 200)])
}

func (r memberRow) record() (members.Member, error) {
	var d decoder
	m := members.Member{
		ID: r.ID, Card: r.Card, Role: r.Role, Suspended: r.Suspended, SuspensionReason: r.SuspensionReason, HasPhoto: r.HasPhoto,
		NationalIDHash: r.NationalIDHash, CardAssigned: r.CardAssigned, RemovedAt: instant(r.RemovedAt),
		Details: members.Details{
			FirstName: r.FirstName, MiddleName: r.MiddleName, LastName: r.LastName, Class: r.Class, Department: r.Department, Branch: r.Branch,
			Email: r.Email, Phone: r.Phone, Address: r.Address, MaxLoans: r.MaxLoans, Attributes: decodeJSON[map[string]string](&d, r.Attributes),
		},
	}
	d.text(r.Joined, &m.Joined)
	d.text(r.Expires, &m.Expires)
	d.text(r.BarredThrough, &m.BarredThrough)
	return m, d.fault("member", r.ID)
}

func (t membersTx) InsertMembers(ctx context.Context, people []*members.Member) error {
	return insertAll(ctx, t.tx, people, newMemberRow, func(m *members.Member) *int64 { return &m.ID })
}

func (t membersTx) UpdateMember(ctx context.Context, m members.Member) error {
	return failure(t.newUpdate().Model(new(newMemberRow(m))).WherePK().Returning("NULL").Exec(ctx))
}

func (t membersTx) Members(ctx context.Context, ids []int64, cards []string) ([]members.Member, error) {
	return namedMembers(ctx, t.newSelect(), ids, cards)
}

func (t membersTx) LockMembers(ctx context.Context, ids []int64, cards []string) ([]members.Member, error) {
	if len(ids) == 0 && len(cards) == 1 {
		return queryAll(ctx, t.tx, t.desk.memberByCard, cards[0], memberRow.record)
	}
	return namedMembers(ctx, t.locked(t.newSelect()), ids, cards)
}

func namedMembers(ctx context.Context, q *bun.SelectQuery, ids []int64, cards []string) ([]members.Member, error) {
	if len(ids)+len(cards) == 0 {
		return nil, nil
	}
	whereIn(q, "id IN (?)", ids)
	if len(cards) > 0 {
		q.WhereOr("card IN (?)", bun.List(cards))
	}
	return scanAll(ctx, q.Order("id"), memberRow.record)
}

func (t membersTx) FindMembers(ctx context.Context, f members.Filter) ([]members.Member, int, error) {
	q := t.matchingMembers(f)
	if f.Text != "" {
		q.OrderExpr("card = ? DESC", f.Text)
	}
	found, err := scanAll(ctx, paged(q.Order("sort_last", "sort_first", "id"), f.Offset, f.Limit), memberRow.record)
	if err != nil {
		return nil, 0, err
	}
	total, err := totalOf[memberRow](ctx, t.matchingMembers(f), f.Offset, f.Limit, len(found), 0)
	return found, total, err
}

func (t membersTx) matchingMembers(f members.Filter) *bun.SelectQuery {
	q := t.newSelect().Where("(removed_at IS NOT NULL) = ?", f.Removed)
	whereSet(q, "class = ?", f.Class)
	whereIn(q, "role IN (?)", f.Roles)
	whereSet(q, "email_key = ?", strings.ToLower(f.Email))
	whereSet(q, "national_id_hash = ?", f.NationalIDHash)
	return whereNamed(q, f.Text)
}

// whereNamed keeps the members that typed text finds. Text without a letter or a digit can only be a whole card.
func whereNamed(q *bun.SelectQuery, typed string) *bun.SelectQuery {
	words := strings.Fields(text.Fold(typed))
	if len(words) == 0 {
		whereSet(q, "card = ?", typed)
	}
	for _, word := range words {
		q.Where("search LIKE ?", containing(word))
	}
	return q
}

func (t membersTx) Classes(ctx context.Context) (sizes []members.ClassSize, err error) {
	err = t.raw("SELECT class, count(*) AS members FROM carrel_members WHERE removed_at IS NULL GROUP BY class ORDER BY class").Scan(ctx, &sizes)
	return sizes, err
}

func (t membersTx) Reclass(ctx context.Context, from, to string) error {
	return t.exec(ctx, "UPDATE carrel_members SET class = ? WHERE class = ?", to, from)
}
