package outboundtest

import (
	"cmp"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync"
	"testing"
	"unicode/utf16"

	"github.com/carrel-ils/carrel/cmd/internal/outbound"
)

// Twilio answers as Twilio's documentation says that its Messages resource does.
type Twilio struct {
	// Config is right for the stand-in, and leads nowhere else.
	Config outbound.TwilioConfig

	mutex        sync.Mutex
	texts        []url.Values
	status, code int
}

// NewTwilio starts a stand-in, which lasts until its test ends.
func NewTwilio(t testing.TB) *Twilio {
	t.Helper()
	stand := &Twilio{Config: outbound.TwilioConfig{Account: "AC" + strings.Repeat("0", 32), Password: "stand-in", From: "+15005550006"}}
	mux := http.NewServeMux()
	mux.HandleFunc("POST /2010-04-01/Accounts/"+stand.Config.Account+"/Messages.json", stand.create)
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	stand.Config.URL = server.URL
	return stand
}

// Flags returns the flags of carrel serve that use the stand-in.
func (s *Twilio) Flags() []string {
	return []string{"--twilio-url=" + s.Config.URL, "--twilio-account=" + s.Config.Account, "--twilio-token=" + s.Config.Password, "--sms-from=" + s.Config.From}
}

// Fail makes the stand-in answer with an HTTP status, or Hang, and one of Twilio's error codes. Zero puts it right.
func (s *Twilio) Fail(status, code int) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.status, s.code = status, code
}

// Take returns the forms of the messages that have come since it was last called.
func (s *Twilio) Take() (texts []url.Values) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	texts, s.texts = s.texts, nil
	return texts
}

func (s *Twilio) create(w http.ResponseWriter, r *http.Request) {
	status, code := s.judge(r)
	if status == Hang {
		<-r.Context().Done()
		return
	}
	w.Header().Set("Content-Type", "application/json")
	if status == http.StatusTooManyRequests {
		w.Header().Set("Retry-After", "40")
	}
	if w.WriteHeader(status); status == http.StatusCreated {
		fmt.Fprint(w, `{"status": "queued"}`)
	} else {
		fmt.Fprintf(w, `{"code": %d, "message": "Not for %s", "status": %d}`, code, r.PostForm.Get("To"), status)
	}
}

func (s *Twilio) judge(r *http.Request) (status, code int) {
	user, password, _ := r.BasicAuth()
	body := utf16.Encode([]rune(r.PostFormValue("Body")))
	s.mutex.Lock()
	defer s.mutex.Unlock()
	switch {
	case user != cmp.Or(s.Config.Key, s.Config.Account) || password != s.Config.Password:
		return http.StatusUnauthorized, 20003
	case s.status != 0:
		return s.status, s.code
	case !strings.HasPrefix(r.PostForm.Get("To"), "+"):
		return http.StatusBadRequest, 21211
	case len(body) > 1600:
		return http.StatusBadRequest, 21617
	}
	s.texts = append(s.texts, r.PostForm)
	return http.StatusCreated, 0
}
