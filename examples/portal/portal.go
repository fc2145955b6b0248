package main

import (
	"cmp"
	"context"
	"database/sql"
	"embed"
	"fmt"
	"io/fs"
	"net/http"

	"golang.org/x/crypto/bcrypt"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
	"github.com/carrel-ils/carrel/storage"
)

//go:embed migrations
var migrations embed.FS

const rules = `
extends: university
defaults: {self_checkout: true}
`

type portal struct {
	store   *storage.Store
	library *circulation.Library
}

func newPortal(ctx context.Context, store *storage.Store) (*portal, error) {
	files, filesErr := fs.Sub(migrations, "migrations")
	first, rulesErr := policy.Parse("rules", []byte(rules))
	if err := cmp.Or(filesErr, rulesErr); err != nil {
		return nil, err
	}
	if err := store.Migrate(ctx, "portal", files); err != nil {
		return nil, err
	}
	library, err := circulation.New(ctx, store, circulation.Options{Policy: first})
	return &portal{store, library}, err
}

// enrol makes a student and their library card together.
func (p *portal) enrol(ctx context.Context, login, password string) error {
	hash, err := bcrypt.GenerateFromPassword([]byte(password), bcrypt.DefaultCost)
	if err != nil {
		return err
	}
	return p.store.InTx(ctx, func(ctx context.Context, tx *sql.Tx) error {
		member, err := p.library.With(p.store.Bind(tx)).AddMember(ctx, circulation.AddMemberRequest{Card: login, Details: members.Details{LastName: login}})
		if err == nil {
			_, err = tx.ExecContext(ctx, "INSERT INTO portal_students VALUES ($1, $2, $3)", login, string(hash), member.ID)
		}
		return err
	})
}

func (p *portal) stock(ctx context.Context, title, barcode string) error {
	_, err := p.library.AddTitle(ctx, circulation.AddTitleRequest{TitleDetails: catalog.TitleDetails{Name: title}, Copies: []catalog.CopyDetails{{Barcode: barcode}}})
	return err
}

// logIn returns the student as an actor, whom the library then holds to their own records.
func (p *portal) logIn(r *http.Request) (student audit.Actor, ok bool) {
	login, password, _ := r.BasicAuth()
	student, hash := audit.Actor{Name: login, Role: role.Member}, ""
	err := p.store.DB().QueryRowContext(r.Context(), "SELECT password_hash, member_id FROM portal_students WHERE login = $1", login).Scan(&hash, &student.MemberID)
	return student, err == nil && bcrypt.CompareHashAndPassword([]byte(hash), []byte(password)) == nil
}

func (p *portal) serveBorrow(w http.ResponseWriter, r *http.Request) {
	student, ok := p.logIn(r)
	if !ok {
		http.Error(w, "Log in first.", http.StatusUnauthorized)
		return
	}
	barcode, course := r.FormValue("barcode"), r.FormValue("course")
	var lent circulation.CheckOutResult
	err := p.store.InTx(audit.WithActor(r.Context(), student), func(ctx context.Context, tx *sql.Tx) (err error) {
		lent, err = p.library.With(p.store.Bind(tx)).CheckOut(ctx, circulation.CheckOutRequest{Card: student.Name, Barcode: barcode})
		if err == nil {
			_, err = tx.ExecContext(ctx, "INSERT INTO portal_readings VALUES ($1, $2, $3)", student.Name, course, lent.ID)
		}
		return err
	})
	if refusal := fault.From(err); refusal != nil {
		http.Error(w, refusal.Message+" "+refusal.Next, http.StatusConflict)
		return
	}
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	fmt.Fprintf(w, "%s is due %s.\n", lent.Title, lent.Due.Format("2 January"))
}
