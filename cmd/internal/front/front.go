// Package front does for every HTTP request what no handler should have to: it
// finds the client behind a proxy, gives the request an id, and logs and counts it.
package front

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"log/slog"
	"net/http"
	"net/netip"
	"runtime/debug"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/carrel-ils/carrel/cmd/internal/app"
)

// Options say what to trust and what to allow.
type Options struct {
	// Proxies may say, with X-Forwarded-For and X-Forwarded-Proto, whom they speak for.
	Proxies []netip.Prefix
	// Rate is how many requests a second one address may make without being staff. Zero is no limit.
	Rate int
}

// visit is what is known of a request.
type visit struct {
	id       string
	client   netip.Addr
	secure   bool
	throttle *throttle
}

type visitKey struct{}

func visitOf(ctx context.Context) visit {
	v, _ := ctx.Value(visitKey{}).(visit)
	return v
}

// Client returns the address that a request came from, through any trusted proxy.
func Client(r *http.Request) netip.Addr { return cmp.Or(visitOf(r.Context()).client, peer(r)) }

// Secure reports whether the client is using HTTPS, to the daemon or to a trusted proxy.
func Secure(r *http.Request) bool { return r.TLS != nil || visitOf(r.Context()).secure }

// Wrap serves mux, whose patterns name the routes in the log and the metrics. A path is never logged: it can hold a card.
func Wrap(a *app.App, options Options, mux *http.ServeMux) http.Handler {
	requests := prometheus.NewCounterVec(prometheus.CounterOpts{Name: "carrel_http_requests_total", Help: "HTTP requests, by route and status."}, []string{"route", "status"})
	seconds := prometheus.NewHistogramVec(prometheus.HistogramOpts{
		Name: "carrel_http_request_duration_seconds", Help: "Time to answer an HTTP request, by route.", Buckets: []float64{.005, .02, .1, .5, 2, 10},
	}, []string{"route"})
	a.Metrics.MustRegister(requests, seconds)
	limits := newThrottle(options.Rate, a.Library.Now)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		began, v := time.Now(), visit{id: strings.ToLower(rand.Text()[:12]), throttle: limits}
		v.client, v.secure = origin(r, options.Proxies)
		r = r.WithContext(context.WithValue(r.Context(), visitKey{}, v))
		w.Header().Set("X-Request-Id", v.id)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		reply := &recorder{ResponseWriter: w, status: http.StatusOK}
		defer func() {
			route, took, level := cmp.Or(r.Pattern, "none"), time.Since(began), slog.LevelInfo
			requests.WithLabelValues(route, strconv.Itoa(reply.status)).Inc()
			seconds.WithLabelValues(route).Observe(took.Seconds())
			if r.Method == http.MethodGet && reply.status < http.StatusInternalServerError {
				level = slog.LevelDebug
			}
			a.Log.Log(r.Context(), level, "request", "route", route, "status", reply.status, "ms", took.Milliseconds())
		}()
		defer rescue(a, reply, r)
		mux.ServeHTTP(reply, r)
	})
}

func rescue(a *app.App, reply *recorder, r *http.Request) {
	problem := recover()
	if problem == nil {
		return
	}
	if err, ok := problem.(error); !ok || !errors.Is(err, http.ErrAbortHandler) {
		a.Log.ErrorContext(r.Context(), "panic", "cause", problem, "stack", string(debug.Stack()))
	}
	if reply.begun {
		panic(http.ErrAbortHandler)
	}
	http.Error(reply, "Something went wrong inside Carrel. Try again.", http.StatusInternalServerError)
}

// recorder notes the status. Flush and deadlines reach the connection through http.NewResponseController.
type recorder struct {
	http.ResponseWriter
	status int
	begun  bool
}

func (r *recorder) WriteHeader(status int) {
	r.status, r.begun = status, true
	r.ResponseWriter.WriteHeader(status)
}

func (r *recorder) Write(data []byte) (int, error) {
	r.begun = true
	return r.ResponseWriter.Write(data)
}

func (r *recorder) Unwrap() http.ResponseWriter { return r.ResponseWriter }

// WithRequestIDs adds the id of the request in hand to each line of a log.
func WithRequestIDs(handler slog.Handler) slog.Handler { return requestLog{handler} }

type requestLog struct{ slog.Handler }

func (l requestLog) Handle(ctx context.Context, record slog.Record) error {
	if id := visitOf(ctx).id; id != "" {
		record.AddAttrs(slog.String("request_id", id))
	}
	return l.Handler.Handle(ctx, record)
}

func (l requestLog) WithAttrs(attrs []slog.Attr) slog.Handler {
	return requestLog{l.Handler.WithAttrs(attrs)}
}
