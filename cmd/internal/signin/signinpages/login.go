package signinpages

import (
	"encoding/base64"
	"net/url"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/front"
	"github.com/carrel-ils/carrel/cmd/internal/web"
)

const (
	oidcPath = "/login/oidc"
	cardPath = "/login/card"

	oidcCookie = "carrel_oidc"
	// timeAtProvider leaves room for a second factor, or a forgotten password.
	timeAtProvider = 30 * time.Minute
	longestNext    = 2000
)

func (h handlers) beginOIDC(v *web.Visit) error {
	next := web.Local(v.Field("next"), "")
	if len(next) > longestNext {
		next = ""
	}
	// The provider returns to the library's own address, where a cookie set under another name would not be sent.
	if base := v.Site.App.BaseURL; !v.Checked("moved") && !strings.HasSuffix(base, "//"+v.R.Host) {
		return v.Redirect(base + oidcPath + "?" + url.Values{"next": {next}, "moved": {"yes"}}.Encode())
	}
	address, secret, err := h.BeginOIDC(v.Context())
	if err != nil {
		return err
	}
	v.SetCookie(oidcCookie, secret+"."+base64.RawURLEncoding.EncodeToString([]byte(next)), timeAtProvider)
	return v.Redirect(address)
}

func (h handlers) finishOIDC(v *web.Visit) error {
	secret, encoded, _ := strings.Cut(v.Cookie(oidcCookie), ".")
	v.SetCookie(oidcCookie, "", 0)
	next, _ := base64.RawURLEncoding.DecodeString(encoded) // LogIn checks whatever comes of it.
	v.Set("next", string(next))
	proof, err := h.FinishOIDC(v.Context(), secret, v.R.URL.Query())
	if err != nil {
		return err
	}
	return v.LogIn(proof, string(next))
}

func (h handlers) showRefusal(v *web.Visit) error { return v.Render(pages, "refused", nil) }

func (h handlers) showCard(v *web.Visit) error { return v.Render(pages, "card", nil) }

func (h handlers) logInByCard(v *web.Visit) error {
	proof, err := h.CheckCard(v.Context(), v.Site.Logins, v.Field("email"), v.Secret("card"), front.Client(v.R))
	if err != nil {
		return err
	}
	return v.LogIn(proof, v.Field("next"))
}
