package sip2

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/secrets"
	"github.com/carrel-ils/carrel/cmd/internal/terminals"
	"github.com/carrel-ils/carrel/cmd/internal/testenv"
)

const status = "9900302.00"

func TestLogin(t *testing.T) {
	each(t, func(t *testing.T, s *site) {
		m := s.dial()
		m.want(status, "98YYYYYY100003"+now+"2.00", "BXYYYYYYYYYYYNYYYY|", "AMLibrary|")
		m.want("9300CNkiosk|COwrong|", "940")
		m.want("9300CNKIOSK|CO"+password+"|CPeast|", "941")
		m.want(status, "98Y", "ANeast|")

		m.want("9300CNkiosk|CO|", "940")
		must(io.WriteString(m, "11NN"+now+noDate+"AAP1|ABB1|\r"))
		m.wantClosed()
		s.wantAccount("P1", "owes 0.00")

		guesser := s.dial()
		for _, name := range []string{"kiosk", "", "k\x00'"} {
			guesser.want("9300CN"+name+"|CO|", "940")
		}
		guesser.wantClosed()
	})
}

func TestRevokingDropsAConnectedMachine(t *testing.T) {
	each(t, func(t *testing.T, s *site) {
		m := s.logIn("kiosk")
		must(terminals.Revoke(t.Context(), s.App, "kiosk"))
		s.addTerminal("kiosk", terminals.Settings{})
		must(io.WriteString(m, "17"+now+"ABB1|\r"))
		m.wantClosed()
	})
}

func TestTerminalSettings(t *testing.T) {
	s := one(t, Options{})
	m := s.logIn("kiosk")
	titles := map[string]string{"utf-8": "Der König", "cp850": "Der K\x94nig", "latin-1": "Der K\xf6nig", "cp1252": "Der K\xf6nig", "ascii": "Der Konig"}
	for _, encoding := range terminals.Encodings {
		must(terminals.Change(t.Context(), s.App, "kiosk", terminals.Settings{Encoding: encoding}))
		m.want("17"+now+"ABB1|", "1803", "AJ"+titles[encoding]+"|")
	}
	must(terminals.Change(t.Context(), s.App, "kiosk", terminals.Settings{IgnoreChecksums: true, CRLF: true}))
	if reply := m.raw(status + "AY1AZ0000\r"); !strings.HasPrefix(reply, "98Y") || must(m.replies.ReadByte()) != '\n' {
		t.Errorf("got %q, want a status and CR LF", reply)
	}
}

func TestPINInAnyEncodingAndChecksum(t *testing.T) {
	m := one(t, Options{}).logIn("kiosk")
	m.want("23000"+now+"AAP1|ADses\x84me|", "24", "CQY|")
	request, sum := "23000"+now+"AAP1|AD"+rightPIN+"|AY0AZ", 0
	for _, character := range request {
		sum += int(character)
	}
	if reply := m.raw(fmt.Sprintf("%s%04X\r", request, -sum&0xFFFF)); !strings.Contains(reply, "|CQY|") {
		t.Errorf("a checksum over characters got %q", reply)
	}
}

func TestResends(t *testing.T) {
	s := one(t, Options{})
	if reply := s.dial().raw("97AZFEF5\r"); reply != "96AZFEF6" {
		t.Errorf("a first 97 got %q", reply)
	}
	m, lend := s.logIn("kiosk"), sealed("11NN"+now+noDate+"AAP1|ABB1|", 4)
	if garbled, again := m.raw(strings.Replace(lend, "B1", "B2", 1)+"\r"), m.raw("97\r"); garbled != "96AZFEF6" || again != garbled {
		t.Errorf("a wrong checksum got %q, and then %q", garbled, again)
	}
	s.wantAccount("P1", "owes 0.00")
	if first, again := m.raw(lend+"\r"), m.raw("97AZFEF5\r"); !strings.HasPrefix(first, "121") || again != first {
		t.Errorf("got %q, and then %q", first, again)
	}
}

func TestRetransmissionNeverRepeats(t *testing.T) {
	each(t, func(t *testing.T, s *site) {
		s.charge("P1", "5.00")
		s.lend("P2", "B2")
		s.lend("P3", "B3")
		for _, request := range []string{
			sealed("11YN"+now+noDate+"AAP1|ABB1|", 1), sealed("29NN"+now+noDate+"AAP1|ABB1|", 2), sealed("65"+now+"AAP2|", 3),
			sealed("37"+now+"0100USDBV1.00|AAP1|", 4), "37" + now + "0100USDBV0.50|AAP1|",
		} {
			m := s.logIn("kiosk")
			first := m.raw(request + "\r")
			if again, elsewhere := m.raw(request+"\r"), s.logIn("kiosk").raw(request+"\r"); again != first || elsewhere != first {
				t.Errorf("%q got %q, then %q, and on a new connection %q", request, first, again, elsewhere)
			}
		}
		s.wantAccount("P1", "B1 due 2027-02-01 renewed 1; owes 3.50")
		s.wantAccount("P2", "B2 due 2027-02-01 renewed 1; owes 0.00")

		m, undated := s.logIn("kiosk"), sealed("65AAP3|", 7)+"\r"
		if first, _, again := m.raw(undated), m.raw("noise\r"), m.raw(undated); again != first {
			t.Errorf("got %q, and then %q", first, again)
		}
		s.wantAccount("P3", "B3 due 2027-02-01 renewed 1; owes 0.00")
	})
}

func TestAClientThatAlwaysSendsOneDigit(t *testing.T) {
	s := one(t, Options{})
	m := s.logIn("kiosk")
	// The barcodes B1 and B2, with the cards P2 and P1, have one checksum.
	for _, request := range []string{"11NN" + now + noDate + "AAP1|ABB1|", "09N" + now + now + "ABB1|", "11NN" + now + noDate + "AAP1|ABB1|",
		"09N" + now + now + "ABB1|", "11NN" + now + noDate + "AAP2|ABB1|", "11NN" + now + noDate + "AAP1|ABB2|"} {
		if reply := m.raw(sealed(request, 0) + "\r"); reply[2] != '1' {
			t.Errorf("%q got %q", request, reply)
		}
	}
	s.wantAccount("P1", "B2 due 2027-01-18 renewed 0; owes 0.00")
	before := m.raw(sealed(status, 0) + "\r")
	if s.Clock.Add(time.Hour); m.raw(sealed(status, 0)+"\r") == before {
		t.Error("a status was replayed with its old time")
	}
}

func TestFraming(t *testing.T) {
	s := one(t, Options{})
	if reply := s.dial().raw("9300CNkiosk|CO" + password + "\n"); reply != "941" {
		t.Errorf("a line feed alone got %q", reply)
	}
	m := s.logIn("kiosk")
	must(io.WriteString(m, "\r\n\r\x0017"+now[:5]))
	if first, second := m.raw(now[5:]+"ABB\n1|\r\n17"+now+"ABB3\r"), m.raw(""); first[:4] != "1801" || second[:4] != "1803" {
		t.Errorf("got %q and %q", first, second)
	}
	must(io.WriteString(m, "11NN"+now+noDate+"AAP1|ABB1"))
	if err := m.Conn.(*net.TCPConn).CloseWrite(); err != nil {
		t.Fatal(err)
	}
	m.wantClosed()
	s.wantAccount("P1", "owes 0.00")
}

func TestLimits(t *testing.T) {
	t.Run("message size", func(t *testing.T) {
		m := one(t, Options{}).logIn("kiosk")
		_, _ = io.WriteString(m, "17"+now+"AB"+strings.Repeat("x", longestMessage)+"|\r")
		m.wantClosed()
	})
	t.Run("silence", func(t *testing.T) {
		one(t, Options{LoginWithin: time.Millisecond}).dial().wantClosed()
		one(t, Options{Idle: time.Millisecond}).logIn("kiosk").wantClosed()
	})
	t.Run("connections", func(t *testing.T) {
		s := one(t, Options{Connections: 2})
		first, stranger := s.logIn("kiosk"), s.dial()
		stranger.want(status, "98")
		second := s.logIn("kiosk")
		stranger.wantClosed()
		s.dial().wantClosed()
		first.want(status, "98")
		second.want(status, "98")
	})
	t.Run("shutdown", func(t *testing.T) {
		s := one(t, Options{})
		m := s.logIn("kiosk")
		s.stop()
		m.wantClosed()
	})
}

func TestOutage(t *testing.T) {
	s := one(t, Options{})
	m := s.logIn("kiosk")
	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	m.want(status, "98NYYYYY000")
	m.want("11NN"+now+noDate+"AAP1|ABB1|", "120NUN", "AFThe library's system cannot")
	m.want("09N"+now+now+"ABB1|", "100NUY")
	m.want("63000"+now+"          AAP1|", "64YYYY", "AFThe library's system cannot", "CQN|", "!BL")
}

// TestRealClients replays what five public clients sent, each on a connection of its own.
func TestRealClients(t *testing.T) {
	recorded := must(os.ReadFile(testenv.Shared(t, "data", "sip2", "client-requests.jsonl")))
	s, machines := one(t, Options{}), map[string]*machine{}
	// The recorded password is too short to be given to a terminal.
	s.addTerminal("u", terminals.Settings{})
	must(s.DB.Exec(t.Context(), "UPDATE daemon_terminals SET hash = ? WHERE name = 'u'", secrets.Hash("p")))
	replyTo := map[string]string{"93": "941", "99": "98Y", "23": "24", "63": "64", "11": "12", "17": "18", "29": "30", "65": "66", "09": "101", "15": "16", "37": "38", "01": "24", "25": "26", "19": "200", "35": "36Y", "97": "36Y"}
	for line := range bytes.Lines(recorded) {
		var sent struct {
			Client, Request string
			HasChecksum     bool `json:"has_checksum"`
		}
		if err := json.Unmarshal(line, &sent); err != nil {
			t.Fatal(err)
		}
		if machines[sent.Client] == nil {
			machines[sent.Client] = s.dial()
		}
		request, reply := strings.TrimSpace(sent.Request), machines[sent.Client].raw(sent.Request)
		if shortDate := strings.Contains(request, "    95221"); shortDate && reply == askAgain {
			continue
		}
		body := reply
		if sent.HasChecksum {
			body = reply[:len(reply)-len("AY0AZ0000")]
			if digit := reply[len(reply)-7]; sealed(body, int(digit-'0')) != reply || request[:2] != resend && digit != request[len(request)-7] {
				t.Errorf("%s: %q got the trailer of %q", sent.Client, request, reply)
			}
		}
		if taggedPart(t, body); !strings.HasPrefix(reply, replyTo[request[:2]]) {
			t.Errorf("%s: %q got %q", sent.Client, request, reply)
		}
	}
	if len(machines) != 5 {
		t.Errorf("%d clients were replayed", len(machines))
	}
}
