package api

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/cmd/internal/front"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/storage"
)

// ProblemDocument is an RFC 9457 problem document.
type ProblemDocument struct {
	Type   string `json:"type"`
	Title  string `json:"title"`
	Status int    `json:"status"`
	// Detail is the message and the next step together.
	Detail string `json:"detail"`
	*fault.Error
}

func (a *API) writeProblem(w http.ResponseWriter, r *http.Request, err error) {
	known := fault.From(storage.Fault(err))
	status := front.Status(known.Code)
	switch {
	case r.Context().Err() != nil:
		const clientLeft = 499
		w.WriteHeader(clientLeft)
		return
	case status == http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", "Bearer")
	case status == http.StatusTooManyRequests || status == http.StatusServiceUnavailable:
		w.Header().Set("Retry-After", "2")
	}
	if status >= http.StatusInternalServerError {
		a.app.LogFault(r.Context(), "request failed", known)
	}
	body, _ := json.Marshal(ProblemDocument{"about:blank", http.StatusText(status), status, strings.TrimSpace(known.Message + " " + known.Next), known})
	writeJSON(w, status, "application/problem+json", body)
}

func writeJSON(w http.ResponseWriter, status int, mediaType string, body []byte) {
	w.Header().Set("Content-Type", mediaType)
	w.WriteHeader(status)
	_, _ = w.Write(append(slices.Clip(body), '\n')) // The client has gone.
}
