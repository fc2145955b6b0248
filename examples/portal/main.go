// Portal is a campus portal with its own login and tables, which lends from a course's
// reading list. The loan and the portal's own row are one transaction.
//
//	go run ./examples/portal portal.db s1001 a-password
//	curl -u s1001:a-password -d barcode=R1 -d course=ENG101 127.0.0.1:8081/borrow
package main

import (
	"context"
	"errors"
	"log"
	"net/http"
	"os"
	"time"

	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/storage/sqlite"
)

func main() {
	if len(os.Args) != 4 {
		log.Fatal("usage: portal DATABASE STUDENT PASSWORD")
	}
	log.Fatal(run(context.Background(), os.Args[1], os.Args[2], os.Args[3]))
}

func run(ctx context.Context, path, student, password string) error {
	store, err := sqlite.Open(ctx, path)
	if err != nil {
		return err
	}
	defer store.Close()
	p, err := newPortal(ctx, store)
	if err != nil {
		return err
	}
	if err := p.enrol(ctx, student, password); err != nil && !errors.Is(err, fault.CardTaken) {
		return err
	}
	if err := p.stock(ctx, "Emma", "R1"); err != nil && !errors.Is(err, fault.BarcodeTaken) {
		return err
	}
	http.HandleFunc("POST /borrow", p.serveBorrow)
	server := &http.Server{Addr: "127.0.0.1:8081", ReadHeaderTimeout: 10 * time.Second}
	return server.ListenAndServe()
}
