package stripetest

import (
	"crypto/rand"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"time"
)

func (s *Server) handler() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("POST /v1/checkout/sessions", s.createSession)
	mux.HandleFunc("GET /v1/checkout/sessions/{id}", s.serveSession)
	mux.HandleFunc("POST /v1/checkout/sessions/{id}/expire", s.serveSession)
	mux.HandleFunc("POST /v1/refunds", s.createRefund)
	mux.HandleFunc("GET /v1/refunds", s.listReturns("re_"))
	mux.HandleFunc("GET /v1/disputes", s.listReturns("dp_"))
	mux.HandleFunc("GET /v1/events", func(w http.ResponseWriter, r *http.Request) {
		answerList(w, slices.DeleteFunc(slices.Clone(s.events), func(e Event) bool { return e.Created < number(r, "created[gte]") }))
	})
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_ = r.ParseForm()
		unlock := s.lock()
		if s.mood == Slow {
			unlock()
			<-r.Context().Done()
			return
		}
		defer unlock()
		switch writes := r.Method == http.MethodPost; {
		case r.Header.Get("Authorization") != "Bearer "+Key:
			refuse(w, http.StatusUnauthorized, "")
		case s.mood == LosingAnswers && writes:
			mux.ServeHTTP(httptest.NewRecorder(), r)
			s.mood = Down
			fallthrough
		case s.mood == Down:
			panic(http.ErrAbortHandler)
		case s.mood == Broken:
			refuse(w, http.StatusInternalServerError, "")
		case s.mood == Busy:
			refuse(w, http.StatusTooManyRequests, "rate_limit")
		case s.mood == RefusingWrites && writes:
			refuse(w, http.StatusBadRequest, "balance_insufficient")
		default:
			mux.ServeHTTP(w, r)
		}
	})
}

func number(r *http.Request, name string) int64 {
	n, _ := strconv.ParseInt(r.FormValue(name), 10, 64)
	return n
}

func answer[Body any](w http.ResponseWriter, body Body) { _ = json.NewEncoder(w).Encode(body) }

func answerList[Item any](w http.ResponseWriter, oldestFirst []Item) {
	slices.Reverse(oldestFirst)
	answer(w, map[string][]Item{"data": oldestFirst})
}

func refuse(w http.ResponseWriter, status int, code string) {
	w.WriteHeader(status)
	answer(w, map[string]map[string]string{"error": {"type": "invalid_request_error", "code": code, "message": "It cannot be done."}})
}

func (s *Server) createSession(w http.ResponseWriter, r *http.Request) {
	id := "cs_" + rand.Text()
	session := &Session{
		ID: id, URL: s.URL + "/pay/" + id, Status: "open", PaymentStatus: "unpaid", ExpiresAt: s.now().Add(24 * time.Hour).Unix(), Form: r.Form,
		Amount: number(r, "line_items[0][price_data][unit_amount]"), Currency: r.FormValue("line_items[0][price_data][currency]"),
	}
	// An account that is paid out in dollars needs some 70 Nepalese rupees.
	if session.Currency == "npr" && session.Amount < 7000 {
		refuse(w, http.StatusBadRequest, "amount_too_small")
		return
	}
	s.sessions = append(s.sessions, session)
	answer(w, session)
}

func (s *Server) serveSession(w http.ResponseWriter, r *http.Request) {
	i := slices.IndexFunc(s.sessions, func(session *Session) bool { return session.ID == r.PathValue("id") })
	if i < 0 {
		refuse(w, http.StatusNotFound, "resource_missing")
		return
	}
	session, expire := s.sessions[i], r.Method == http.MethodPost
	if expire && session.Status != "open" {
		refuse(w, http.StatusBadRequest, "")
		return
	}
	if session.Status == "open" && (expire || s.now().Unix() >= session.ExpiresAt) {
		session.Status = "expired"
	}
	answer(w, session)
}

func (s *Server) createRefund(w http.ResponseWriter, r *http.Request) {
	paid := s.sessions[slices.IndexFunc(s.sessions, func(session *Session) bool { return session.PaymentIntent == r.FormValue("payment_intent") })]
	refund := Return{
		ID: "re_" + rand.Text(), Status: "succeeded", PaymentIntent: paid.PaymentIntent, Amount: number(r, "amount"), Currency: paid.Currency,
		Metadata: map[string]string{"carrel_refund": r.FormValue("metadata[carrel_refund]")},
	}
	s.put(refund)
	answer(w, refund)
}

func (s *Server) listReturns(prefix string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		answerList(w, slices.DeleteFunc(slices.Clone(s.returns), func(one *Return) bool {
			return !strings.HasPrefix(one.ID, prefix) || one.PaymentIntent != r.FormValue("payment_intent")
		}))
	}
}
