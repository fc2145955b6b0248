package web

import (
	"encoding/base64"
	"encoding/json"
	"time"
)

// Tone says how a notice looks, and at the desk how it sounds.
type Tone string

// The tones.
const (
	Good Tone = "good"
	Warn Tone = "warn"
	Bad  Tone = "bad"
)

// Notice is a message at the top of the next page that the visitor sees.
type Notice struct {
	Tone Tone   `json:"tone"`
	Text string `json:"text"`
	// Link, if given, is a page of this site, offered under Label.
	Link  string `json:"link,omitempty"`
	Label string `json:"label,omitempty"`
}

// Notify adds a notice, which outlasts one redirect.
func (v *Visit) Notify(notice Notice) { v.notices = append(v.notices, notice) }

const largestCookie = 3800

func (v *Visit) keepNotices() {
	for kept := v.notices; len(kept) > 0; kept = kept[:len(kept)-1] {
		data, _ := json.Marshal(kept) // Strings always marshal.
		if encoded := base64.RawURLEncoding.EncodeToString(data); len(encoded) <= largestCookie {
			v.SetCookie(noticeCookie, encoded, time.Minute)
			return
		}
	}
}

func (v *Visit) collectNotices() {
	encoded := v.Cookie(noticeCookie)
	if encoded == "" {
		return
	}
	v.SetCookie(noticeCookie, "", 0)
	var kept []Notice
	if data, err := base64.RawURLEncoding.DecodeString(encoded); err != nil || json.Unmarshal(data, &kept) != nil {
		return
	}
	for i := range kept {
		kept[i].Link = Local(kept[i].Link, "")
	}
	v.notices = append(kept, v.notices...)
}
