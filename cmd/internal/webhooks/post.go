package webhooks

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/outbound"
	"github.com/carrel-ils/carrel/policy/fault"
)

const secretPrefix = "whsec_"

func newSecret() string {
	key := make([]byte, 32)
	_, _ = rand.Read(key) // It never fails.
	return secretPrefix + base64.StdEncoding.EncodeToString(key)
}

// sign returns one signature for the webhook-signature header.
func sign(secret, id string, at int64, body []byte) (string, error) {
	key, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(secret, secretPrefix))
	mac := hmac.New(sha256.New, key)
	fmt.Fprintf(mac, "%s.%d.%s", id, at, body)
	return "v1," + base64.StdEncoding.EncodeToString(mac.Sum(nil)), err
}

// payload is a request's body.
type payload struct {
	Type      circulation.EventType `json:"type"`
	Timestamp time.Time             `json:"timestamp"`
	Data      circulation.Event     `json:"data"`
}

// refusal is an attempt that the receiver did not accept.
type refusal struct {
	reason     string
	gone       bool
	retryAfter time.Duration
}

func (r *refusal) Error() string { return r.reason }

// post makes one attempt. The answer's body is never shown, so a webhook cannot be used to read from the library's network.
func (s *Service) post(ctx context.Context, w row, id string, e circulation.Event) error {
	request, err := s.signedRequest(ctx, w, id, e)
	if err != nil {
		return err
	}
	answer, err := s.client.Do(request)
	if err != nil {
		return &refusal{reason: "It could not be reached: " + outbound.Unreached(err) + "."}
	}
	defer answer.Body.Close()
	_, _ = io.Copy(io.Discard, io.LimitReader(answer.Body, 64<<10)) // This only lets the connection be used again.
	status := strings.TrimSpace(fmt.Sprint(answer.StatusCode, " ", http.StatusText(answer.StatusCode)))
	switch answer.StatusCode / 100 {
	case 2:
		return nil
	case 3:
		return &refusal{reason: "It answered " + status + ". Redirects are not followed, so give the final address."}
	}
	return &refusal{"It answered " + status + ".", answer.StatusCode == http.StatusGone, outbound.RetryAfter(answer.Header, s.app.Library.Now())}
}

func (s *Service) signedRequest(ctx context.Context, w row, id string, e circulation.Event) (*http.Request, error) {
	e.At = e.At.UTC()
	body, err := json.Marshal(payload{e.Type, e.At, e})
	now, signatures := s.now(), []string{w.Secret}
	if now < w.OldSecretEnds {
		signatures = append(signatures, w.OldSecret)
	}
	for i := 0; i < len(signatures) && err == nil; i++ {
		signatures[i], err = sign(signatures[i], id, now, body)
	}
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, w.URL, bytes.NewReader(body))
	if err != nil {
		return nil, &refusal{reason: "Its address cannot be used: " + outbound.Unreached(err) + "."}
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "Carrel")
	request.Header.Set("Webhook-Id", id)
	request.Header.Set("Webhook-Timestamp", strconv.FormatInt(now, 10))
	request.Header.Set("Webhook-Signature", strings.Join(signatures, " "))
	return request, nil
}

// DeliveryFailed is the code for a test that the receiver did not accept.
const DeliveryFailed fault.Code = "delivery_failed"

// Test posts an event of the type webhook.test at once, past the backlog.
func (s *Service) Test(ctx context.Context, request Request) (Request, error) {
	w, err := s.find(ctx, request.WebhookID)
	if err == nil {
		err = s.post(ctx, w, "test_"+rand.Text(), circulation.Event{Type: "webhook.test", At: s.app.Library.Now()})
	}
	if refused, ok := errors.AsType[*refusal](err); ok {
		err = fault.New(DeliveryFailed, "The receiver did not accept the test. %s", refused.reason).Then("It must answer with a 2xx status within 15 seconds.")
	}
	return request, err
}
