package sip2

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/billing"
	"github.com/carrel-ils/carrel/circulation"
)

// listTags are those of the six lists, in the order of the summary and of the counts.
var listTags = [6]string{"AS", "AT", "AU", "AV", "BU", "CD"}

func (x *exchange) patronInformation() (*reply, error) {
	if err := x.identify(); err != nil {
		return nil, err
	}
	profile, err := x.profile()
	if err != nil {
		return nil, err
	}
	statement, err := x.library.Statement(x.ctx, circulation.MemberRequest{MemberID: profile.ID})
	if err != nil {
		return nil, err
	}
	lists, counts := listsOf(profile, statement), ""
	for _, tag := range listTags {
		counts += fourDigits(len(lists[tag]))
	}
	r := x.patronReply(flagsOf(profile), counts, profile.Name()).maybe("BZ", limitText(profile.HoldLimit)).maybe("CB", limitText(profile.LoanLimit))
	if x.withBalance(r, profile); profile.OwingLimit != nil {
		r.with("CC", profile.OwingLimit.String())
	}
	if wanted := strings.IndexAny(x.fixed["summary"], "Yy"); wanted >= 0 && wanted < len(listTags) {
		r.maybe(listTags[wanted], x.within(lists[listTags[wanted]])...)
	}
	r.maybe("BD", profile.Address).maybe("BE", profile.Email).maybe("BF", profile.Phone).maybe("AF", blocksOf(profile)...)
	if !profile.Expires.IsZero() {
		r.with("PA", profile.Expires.Format("20060102"))
	}
	return r.with("PC", profile.Class).maybe("AQ", profile.Branch), nil
}

// listsOf names copies by barcode, which a machine can send back in another request.
func listsOf(profile circulation.Profile, statement circulation.Statement) map[string][]string {
	lists := map[string][]string{}
	addIf := func(belongs bool, tag, entry string) {
		if belongs {
			lists[tag] = append(lists[tag], entry)
		}
	}
	for _, held := range profile.Holds {
		addIf(held.State == circulation.HoldReady, "AS", held.Barcode)
		addIf(held.State != circulation.HoldReady, "CD", cmp.Or(held.Barcode, held.Title))
	}
	for _, loan := range profile.Loans {
		addIf(true, "AU", loan.Barcode)
		addIf(loan.Overdue, "AT", loan.Barcode)
		addIf(loan.Recalled, "BU", loan.Barcode)
	}
	for _, charge := range statement.Unpaid {
		addIf(true, "AV", strings.TrimSpace(fmt.Sprintf("%d %s %s %s", charge.ID, charge.Open, charge.Kind, charge.Title)))
	}
	for _, fine := range statement.Running {
		addIf(!fine.FineIsEstimate, "AV", fmt.Sprintf("%s%d %s %s %s", runningFine, fine.ID, fine.Unposted, billing.Overdue, fine.Title))
	}
	return lists
}

// within cuts a list to the request's range, which counts from 1 and includes both ends.
func (x *exchange) within(list []string) []string {
	if last, _ := strconv.Atoi(x.get("BQ")); last > 0 {
		list = list[:min(last, len(list))]
	}
	first, _ := strconv.Atoi(x.get("BP"))
	return list[min(max(first, 1)-1, len(list)):]
}

func limitText(limit *int) string {
	if limit == nil {
		return ""
	}
	return fourDigits(*limit)
}
