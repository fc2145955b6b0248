// Subscriber prints each loan and return of a library as it happens, beside the daemon or
// any other program on the same database. Stopped and started again, it goes on where it was.
//
//	go run ./examples/subscriber carrel.db
package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/storage/sqlite"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: subscriber DATABASE")
	}
	ctx := context.Background()
	store, err := sqlite.Open(ctx, os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	library, err := circulation.New(ctx, store, circulation.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for ; ; time.Sleep(2 * time.Second) {
		// After a failure, the next call starts with the same event.
		if err := printNews(ctx, library, os.Stdout); err != nil {
			log.Print(err)
		}
	}
}

func printNews(ctx context.Context, library *circulation.Library, out io.Writer) error {
	_, err := library.Deliver(ctx, "example", func(ctx context.Context, event circulation.Event) error {
		if event.Type != circulation.CheckedOut && event.Type != circulation.CheckedIn {
			return nil
		}
		// An event holds only ids. Its own is the same each time it is delivered.
		found, err := library.Copy(ctx, circulation.CopyRequest{CopyID: event.CopyID})
		if err == nil {
			_, err = fmt.Fprintf(out, "%d %s %s\n", event.ID, event.Type, found.Title.Name)
		}
		return err
	})
	return err
}
