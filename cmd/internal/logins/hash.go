package logins

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"runtime"
	"strings"
	"time"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"

	"github.com/carrel-ils/carrel/policy/fault"
)

// The cost of a new hash. A stored one carries its own.
const (
	memoryKiB = 19 << 10
	passes    = 2
	hashForm  = "$argon2id$v=19$m=%d,t=%d,p=1$%s"
)

// hashing bounds the memory that a flood of logins can take, to about 76 MiB.
var hashing = make(chan struct{}, min(runtime.GOMAXPROCS(0), 4))

// take waits a while for a place in a queue, and returns the function that gives it back.
func take(ctx context.Context, places chan struct{}) (release func(), err error) {
	select {
	case places <- struct{}{}:
		return func() { <-places }, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-time.After(20 * time.Second):
		return nil, fault.New(fault.Unavailable, "Too many people are logging in at once.").Then("Try again in a minute.")
	}
}

func derive(ctx context.Context, password, salt string, memory, times uint32) (string, error) {
	release, err := take(ctx, hashing)
	if err != nil {
		return "", err
	}
	defer release()
	key := argon2.IDKey([]byte(norm.NFKC.String(password)), []byte(salt), times, memory, 1, 32)
	encode := base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf(hashForm, memory, times, encode([]byte(salt))+"$"+encode(key)), nil
}

func hashPassword(ctx context.Context, password string) (string, error) {
	return derive(ctx, password, rand.Text(), memoryKiB, passes)
}

// matches does the same work for a hash that is empty or unreadable, so its time does not tell who has a password.
func matches(ctx context.Context, stored, password string) (bool, error) {
	var memory, times uint32
	var rest string
	if _, err := fmt.Sscanf(stored, hashForm, &memory, &times, &rest); err != nil || memory > 256<<10 || times < 1 || times > 16 {
		memory, times = memoryKiB, passes
	}
	encodedSalt, _, _ := strings.Cut(rest, "$")
	salt, _ := base64.RawStdEncoding.DecodeString(encodedSalt)
	derived, err := derive(ctx, password, string(salt), memory, times)
	return err == nil && subtle.ConstantTimeCompare([]byte(derived), []byte(stored)) == 1, err
}
