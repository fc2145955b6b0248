package help_test

import (
	"cmp"
	"regexp"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/policy/role"
)

func TestEveryLinkAndPictureOfTheManualsLeadsSomewhere(t *testing.T) {
	v := webtest.As(t, webtest.Start(t, "public"), role.Clerk)
	v.Get("/help").Want(200, "At the desk")
	pictures := 0
	for _, name := range []string{"member", "clerk", "librarian", "policy"} {
		_, prose, _ := strings.Cut(v.Get("/help/"+name).Want(200).Body, `class="prose"`)
		for _, link := range regexp.MustCompile(`(href|src)="([^"#]*)#?([^"]*)"`).FindAllStringSubmatch(prose, -1) {
			if strings.HasPrefix(link[2], "https://") {
				continue
			}
			target := v.Get(cmp.Or(link[2], "/help/"+name)).Want(200)
			if link[3] != "" {
				target.Want(200, `id="`+link[3]+`"`)
			}
			if link[1] == "src" && strings.HasPrefix(target.Body, "\x89PNG") {
				pictures++
			}
		}
	}
	if pictures < 3 {
		t.Errorf("the manuals show %d pictures", pictures)
	}
}
