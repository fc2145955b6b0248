package failures

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/binarytest"
)

const (
	desks  = 8
	copies = 12
)

// load is several desks that lend, return, charge and take payments, and keep a record of what they were told.
// A desk repeats a request that got no answer, under the same key, as a careful client would.
type load struct {
	t       *testing.T
	token   string
	daemons []atomic.Pointer[binarytest.Daemon]
	// answers gets a value for each request that is answered, and outages one for each that meets an outage.
	answers, outages chan struct{}
	stop             context.CancelFunc
	group            sync.WaitGroup

	mutex sync.Mutex
	// told holds the ids that were acknowledged, by route.
	told map[string][]int64
}

type reply struct {
	ID, Total    int64
	Loan         *struct{ ID int64 }
	Code, Detail string
	Items        []reply
	NextCursor   string `json:"next_cursor"`
}

func startLoad(t *testing.T, token string, daemons ...*binarytest.Daemon) *load {
	l := &load{t: t, token: token, daemons: make([]atomic.Pointer[binarytest.Daemon], len(daemons)), told: map[string][]int64{}}
	l.answers, l.outages = make(chan struct{}), make(chan struct{})
	for i, d := range daemons {
		l.daemons[i].Store(d)
	}
	for i := range copies {
		l.send(0, "POST /titles", fmt.Sprintf(`{"title": "Title %d", "copies": [{"barcode": "c%[1]d"}]}`, i))
		l.send(0, "POST /members", fmt.Sprintf(`{"card": "m%d", "last_name": "Member"}`, i))
	}
	var ctx context.Context
	ctx, l.stop = context.WithCancel(t.Context())
	for desk := range desks {
		l.group.Go(func() { l.work(ctx, desk) })
	}
	t.Cleanup(l.group.Wait)
	return l
}

func (l *load) work(ctx context.Context, desk int) {
	for random := rand.New(rand.NewPCG(uint64(desk), 0)); ctx.Err() == nil; {
		card, barcode := random.IntN(4), random.IntN(copies)
		switch random.IntN(6) {
		case 0, 1:
			l.send(desk, "POST /checkouts", fmt.Sprintf(`{"card": "m%d", "barcodes": ["c%d"]}`, card, barcode))
		case 2, 3:
			l.send(desk, "POST /checkins", fmt.Sprintf(`{"barcode": "c%d"}`, barcode))
		case 4:
			l.send(desk, "POST /charges", fmt.Sprintf(`{"card": "m%d", "amount": "0.10"}`, card))
		case 5:
			l.send(desk, "POST /payments", fmt.Sprintf(`{"card": "m%d", "amount": "0.07"}`, card))
		}
		signal(l.answers)
	}
}

func signal(to chan struct{}) {
	select {
	case to <- struct{}{}:
	default:
	}
}

// await returns after n signals.
func (l *load) await(signals chan struct{}, n int) {
	l.t.Helper()
	for range n {
		select {
		case <-signals:
		case <-time.After(2 * time.Minute):
			l.t.Fatal("the desks have stopped")
		}
	}
}

func (l *load) send(desk int, pattern, body string) (r reply) {
	for key := fmt.Sprint(rand.Uint64()); l.t.Context().Err() == nil; time.Sleep(5 * time.Millisecond) {
		status, answer, err := l.daemons[desk%len(l.daemons)].Load().Call(l.token, key, pattern, body)
		switch r = (reply{}); {
		case err != nil || json.Unmarshal(answer, &r) != nil:
			continue
		case status == http.StatusServiceUnavailable && r.Code == "unavailable" && strings.HasPrefix(r.Detail, "The database"):
			signal(l.outages)
			continue
		case status >= 300 && status != http.StatusConflict:
			l.t.Errorf("%s %s: %d %s", pattern, body, status, answer)
		case r.Loan != nil:
			r.ID = r.Loan.ID
		}
		l.mutex.Lock()
		defer l.mutex.Unlock()
		if r.ID != 0 {
			l.told[pattern] = append(l.told[pattern], r.ID)
		}
		break
	}
	return r
}

// finish stops the desks, and checks that the library holds exactly what they were told.
func (l *load) finish() {
	l.stop()
	l.group.Wait()
	for write, list := range map[string]string{
		"POST /checkouts": "/loans?state=all", "POST /checkins": "/loans?state=returned", "POST /charges": "/ledger?type=charge", "POST /payments": "/ledger?type=payment",
	} {
		var stored []int64
		for page := (reply{NextCursor: "0"}); page.NextCursor != ""; {
			page = l.send(0, "GET "+list+"&limit=200&cursor="+page.NextCursor, "")
			for _, item := range page.Items {
				stored = append(stored, item.ID)
			}
		}
		slices.Sort(stored)
		if told := slices.Sorted(slices.Values(l.told[write])); len(told) == 0 || !slices.Equal(told, stored) {
			l.t.Errorf("%s:\nacknowledged %v\nstored       %v", write, told, stored)
		}
		l.t.Logf("%s: %d acknowledged, %d stored", write, len(l.told[write]), len(stored))
	}
}
