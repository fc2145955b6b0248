package notices

const (
	greeting  = "Dear {name},\n\n"
	signature = "\n\nYour account: {link}\n\n{library}\n{contact}"
	titleLine = "{title}\nBy {author}\n"
	loanLines = titleLine + "Barcode: {barcode}\nDue: {due}\nFine so far: {fine}"
)

var (
	everywhere = []Channel{Email, SMS, Account}
	notBySMS   = []Channel{Email, Account}
)

// standard holds the wording that a library has until it writes its own.
var standard = map[Kind]Template{
	Checkout: {
		Channels: []Channel{Email}, Subject: "You have borrowed {titles}", Item: loanLines,
		Body: greeting + "You have borrowed:\n\n{items}" + signature,
		SMS:  "{library}: you have borrowed {titles}. Due {date}.",
	},
	DueSoon: {
		Channels: everywhere, Subject: "Due {date}: {titles}", Item: loanLines,
		Body: greeting + "Please return or renew by the due date:\n\n{items}" + signature,
		SMS:  "{library}: please return or renew {titles} by {date}.",
	},
	Overdue: {
		Channels: notBySMS, Subject: "Overdue: {titles}", Item: loanLines,
		Body: greeting + "The due date has passed. Please return as soon as you can:\n\n{items}" + signature,
		SMS:  "{library}: please return {titles}, overdue since {date}.",
	},
	Reminder: {
		Channels: everywhere, Subject: "A reminder about {titles}", Item: loanLines,
		Body: greeting + "This is a reminder of what is overdue or will soon be due:\n\n{items}" + signature,
		SMS:  "{library}: a reminder to return or renew {titles}. Due {date}.",
	},
	AutoRenewal: {
		Channels: notBySMS, Subject: "Renewed: {titles}", Item: loanLines,
		Body: greeting + "We have renewed for you:\n\n{items}" + signature,
		SMS:  "{library}: we have renewed {titles}. Now due {date}.",
	},
	Recall: {
		Channels: everywhere, Subject: "Recalled: {titles}", Item: loanLines,
		Body: greeting + "The library needs this back, and it cannot be renewed. Please note the due date:\n\n{items}" + signature,
		SMS:  "{library}: we need {titles} back by {date}.",
	},
	Lost: {
		Channels: notBySMS, Subject: "Recorded as lost: {titles}", Item: titleLine + "Barcode: {barcode}\nWas due: {due}",
		Body: greeting + "We have recorded as lost:\n\n{items}\n\nAny charge is shown in your account. If you still have it, please bring it back." + signature,
		SMS:  "{library}: we have recorded {titles} as lost. Please get in touch.",
	},
	HoldReady: {
		Channels: everywhere, Subject: "Ready to collect: {titles}", Item: titleLine + "Collect from: {branch}\nCollect by: {pickup_by}",
		Body: greeting + "We have set aside for you:\n\n{items}" + signature,
		SMS:  "{library}: ready to collect, {titles}.\nPlease come by {date}.",
	},
	HoldExpired: {
		Channels: notBySMS, Subject: "No longer held: {titles}", Item: titleLine + "Was held until: {pickup_by}",
		Body: greeting + "The time to collect has passed, so we no longer hold for you:\n\n{items}\n\nYou are welcome to place a new hold." + signature,
		SMS:  "{library}: the time to collect {titles} has passed.",
	},
	HoldDeclined: {
		Channels: notBySMS, Subject: "We cannot supply {titles}", Item: titleLine + "Reason: {reason}",
		Body: greeting + "We are sorry that we cannot fill your hold on:\n\n{items}" + signature,
		SMS:  "{library}: sorry, we cannot fill your hold on {titles}.",
	},
	PasswordReset: {
		Channels: []Channel{Email}, Subject: "Choose a new password for {library}",
		Body: greeting + "To choose a new password, open this link within an hour:\n\n{link}\n\n" +
			"If you did not ask for this, ignore it. Your password has not changed.\n\n{library}\n{contact}",
	},
}
