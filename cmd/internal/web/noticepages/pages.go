// Package noticepages has the pages of notices: a member's messages, the staff's
// list and reminders, the administrator's wording, and resetting a password by e-mail.
package noticepages

import (
	"embed"

	"github.com/carrel-ils/carrel/cmd/internal/notices"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/role"
)

//go:embed templates
var files embed.FS

var templates = web.MustParse(files)

const (
	messagesPath  = "/account/messages"
	remindersPath = "/reminders"
	settingsPath  = "/admin/notices"
	forgotPath    = "/forgot-password"
)

type pages struct{ notices *notices.Service }

// Add serves the pages.
func Add(site *web.Site, service *notices.Service) {
	p := pages{service}
	site.Add(
		web.Get(messagesPath, role.Member, p.showMessages),
		web.Post(messagesPath+"/read", role.Member, p.markRead),
		web.Post(messagesPath+"/channels", role.Member, p.chooseOwn).Or(p.showMessages),

		web.Get(notices.LogPath, role.Clerk, p.showLog),
		web.Post(notices.LogPath+"/retry", role.Clerk, p.retry).Or(p.showLog),
		web.Post(notices.LogPath+"/dismiss", role.Clerk, p.dismiss).Or(p.showLog),
		web.Post(notices.LogPath+"/channels", role.Clerk, p.chooseFor),
		web.Get(remindersPath, role.Librarian, p.showReminders),
		web.Post(remindersPath, role.Librarian, p.remind).Or(p.showReminders).Slow(),

		web.Get(settingsPath, role.Admin, p.showSettings),
		web.Post(settingsPath+"/schedule", role.Admin, p.saveSchedule).Or(p.showSettings),
		web.Post(settingsPath+"/test", role.Admin, p.test).Or(p.showSettings),
		web.Get(settingsPath+"/wording/{kind}", role.Admin, p.showWording),
		web.Post(settingsPath+"/wording/{kind}", role.Admin, p.saveWording).Or(p.showWording),

		web.Get(forgotPath, role.Public, p.showForgot).Entrance(),
		web.Post(forgotPath, role.Public, p.askReset).Or(p.showForgot).Entrance(),
		web.Get(notices.ResetPath, role.Public, p.showReset).Entrance(),
		web.Post(notices.ResetPath, role.Public, p.reset).Or(p.showReset).Entrance(),
	)
	site.AddLink(
		web.Link{Area: web.Account, Label: "Messages", Path: messagesPath},
		web.Link{Area: web.People, Label: "Reminders", Path: remindersPath},
		web.Link{Area: web.People, Label: "Notices sent", Path: notices.LogPath},
		web.Link{Area: web.Administration, Label: "Notices", Path: settingsPath},
	)
	site.AddBlock(web.AccountTop, p.unreadBlock)
	site.AddBlock(web.MemberProfile, p.profileBlock)
	site.AddBlock(web.LoginWays, p.forgotBlock)
}
