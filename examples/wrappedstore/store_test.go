package wrappedstore

import (
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/storage/storagetest"
	"github.com/carrel-ils/carrel/storage/storagetest/testdb"
)

func TestConformance(t *testing.T) {
	var sawALoan atomic.Bool
	storagetest.Run(t, func(t *testing.T) circulation.Store {
		return Watched{Store: testdb.Open(t, testdb.SQLite(t)), Report: func(_ time.Duration, actions []string) {
			if slices.Contains(actions, string(circulation.CheckedOut)) {
				sawALoan.Store(true)
			}
		}}
	})
	if !sawALoan.Load() {
		t.Error("no checkout was reported")
	}
}
