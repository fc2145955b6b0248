package policy

import (
	"github.com/carrel-ils/carrel/policy/calendar"
	"github.com/carrel-ils/carrel/policy/money"
)

// SettingInfo describes a setting, for forms that edit a policy.
type SettingInfo struct {
	Name    string
	Default string
	// Options lists the valid values of a yes-or-no or multiple-choice setting.
	Options []string
}

// Settings describes every setting of the policy file.
func Settings() []SettingInfo {
	all := make([]SettingInfo, len(settings))
	for i, s := range settings {
		all[i] = s.SettingInfo
	}
	return all
}

// setting joins a name in the file to a field of Terms, through text.
type setting struct {
	SettingInfo
	set func(*Terms, string) error
	get func(*Terms) string
}

func define[T any](name, builtIn string, form valueForm[T], field func(*Terms) *T) setting {
	return setting{
		SettingInfo: SettingInfo{name, builtIn, form.options},
		set: func(t *Terms, text string) (err error) {
			*field(t), err = form.parse(text)
			return err
		},
		get: func(t *Terms) string { return form.format(*field(t)) },
	}
}

const settingCount = 40

var settings = [settingCount]setting{
	define("lendable", "true", yesOrNo, func(t *Terms) *bool { return &t.Lendable }),
	define("self_checkout", "false", yesOrNo, func(t *Terms) *bool { return &t.SelfCheckout }),
	define("max_loans", none, orNone(count), func(t *Terms) *Limit[int] { return &t.MaxLoans }),
	define("max_loans_of_type", none, orNone(count), func(t *Terms) *Limit[int] { return &t.MaxLoansOfType }),
	define("max_owed", none, orNone(amount), func(t *Terms) *Limit[money.Amount] { return &t.MaxOwed }),
	define("block_when_overdue", "false", yesOrNo, func(t *Terms) *bool { return &t.BlockWhenOverdue }),
	define("stop_at_first_failure", "false", yesOrNo, func(t *Terms) *bool { return &t.StopAtFirstFailure }),
	define("membership_period", none, orNone(period), func(t *Terms) *Limit[calendar.Period] { return &t.MembershipPeriod }),

	define("loan_period", "14 days", loanPeriod, func(t *Terms) *calendar.Period { return &t.LoanPeriod }),
	define("closed_due", "next_open_day", oneOf(NextOpenDay, PreviousOpenDay, Keep, CountOpenDays), func(t *Terms) *Option { return &t.ClosedDue }),
	define("after_hours", "cut_at_close", oneOf(CutAtClose, NextOpening, Keep), func(t *Terms) *Option { return &t.AfterHours }),
	define("due_by", none, listOf(date), func(t *Terms) *[]calendar.Date { return &t.DueBy }),
	define("cap_at_membership_end", "false", yesOrNo, func(t *Terms) *bool { return &t.CapAtMembershipEnd }),

	define("max_renewals", "1", orNone(count), func(t *Terms) *Limit[int] { return &t.MaxRenewals }),
	define("renewal_period", "loan_period", orZero("loan_period", loanPeriod), func(t *Terms) *calendar.Period { return &t.RenewalPeriod }),
	define("renew_from", "later", oneOf(FromLater, FromDueDate, FromToday), func(t *Terms) *Option { return &t.RenewFrom }),
	define("auto_renew", "false", yesOrNo, func(t *Terms) *bool { return &t.AutoRenew }),

	define("fine_rate", "0", amount, func(t *Terms) *money.Amount { return &t.FineRate }),
	define("fine_interval", "1 day", interval, func(t *Terms) *calendar.Period { return &t.FineInterval }),
	define("fine_rounding", "up", oneOf(RoundUp, RoundDown), func(t *Terms) *Option { return &t.FineRounding }),
	define("fine_tiers", none, tiers, func(t *Terms) *[]Tier { return &t.FineTiers }),
	define("fine_rule", none, orZero(none, name), func(t *Terms) *string { return &t.FineRule }),
	define("grace", "0 days", period, func(t *Terms) *calendar.Period { return &t.Grace }),
	define("grace_deducted", "false", yesOrNo, func(t *Terms) *bool { return &t.GraceDeducted }),
	define("fine_closed_days", "false", yesOrNo, func(t *Terms) *bool { return &t.FineClosedDays }),
	define("fine_cap", none, orNone(amount), func(t *Terms) *Limit[money.Amount] { return &t.FineCap }),
	define("fine_cap_at_price", "false", yesOrNo, func(t *Terms) *bool { return &t.FineCapAtPrice }),
	define("fines_accrue", "true", yesOrNo, func(t *Terms) *bool { return &t.FinesAccrue }),
	define("pay_accruing_fines", "true", yesOrNo, func(t *Terms) *bool { return &t.PayAccruingFines }),

	define("suspend_days_per_late_day", "0", count, func(t *Terms) *int { return &t.SuspendDaysPerLateDay }),
	define("max_suspend_days", none, orNone(count), func(t *Terms) *Limit[int] { return &t.MaxSuspendDays }),
	define("lost_after", none, orNone(period), func(t *Terms) *Limit[calendar.Period] { return &t.LostAfter }),
	define("lost_charge_price", "true", yesOrNo, func(t *Terms) *bool { return &t.LostChargePrice }),
	define("lost_processing_fee", "0", amount, func(t *Terms) *money.Amount { return &t.LostProcessingFee }),

	define("hold_when", "always", oneOf(Always, WhenUnavailable, WhenAvailable, Never), func(t *Terms) *Option { return &t.HoldWhen }),
	define("shelf_hold", "pull", oneOf(Pull, Reserve), func(t *Terms) *Option { return &t.ShelfHold }),
	define("max_holds", none, orNone(count), func(t *Terms) *Limit[int] { return &t.MaxHolds }),
	define("pickup_window", "7 days", orNone(period), func(t *Terms) *Limit[calendar.Period] { return &t.PickupWindow }),
	define("recall_guaranteed", "14 days", period, func(t *Terms) *calendar.Period { return &t.RecallGuaranteed }),
	define("recall_notice", "7 days", period, func(t *Terms) *calendar.Period { return &t.RecallNotice }),
}

var settingIndex, settingNames, builtInTerms = indexSettings()

func indexSettings() (index map[string]int, names []string, builtIn Terms) {
	index = map[string]int{}
	for i, s := range settings {
		index[s.Name] = i
		names = append(names, s.Name)
		if err := s.set(&builtIn, s.Default); err != nil {
			panic(err)
		}
	}
	return index, names, builtIn
}
