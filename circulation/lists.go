package circulation

import (
	"context"
	"fmt"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// Lists returns the item types, locations and branches. Anyone may call it.
func (l *Library) Lists(ctx context.Context) (lists catalog.Lists, err error) {
	err = l.view(ctx, func(u *unit) error {
		lists, err = u.tx.Catalog().Lists(u.ctx)
		return err
	})
	return lists, err
}

// PutChoice adds an item type, location or branch, or renames the one with that code. For an administrator.
func (l *Library) PutChoice(ctx context.Context, choice catalog.Choice) (catalog.Choice, error) {
	return write(ctx, l, role.Admin, choice, (*unit).putChoice)
}

func (u *unit) putChoice(choice catalog.Choice) (catalog.Choice, error) {
	if err := choice.Tidy(); err != nil {
		return choice, err
	}
	lists, err := u.tx.Catalog().Lists(u.ctx)
	if err != nil {
		return choice, err
	}
	if existing, ok := lists.Find(choice.List, choice.Code); ok && strings.EqualFold(existing.Code, choice.Code) {
		choice.Code = existing.Code
	}
	u.record(ListChanged, audit.Entry{Detail: fmt.Sprintf("%s %s is “%s”", choice.List, choice.Code, choice.Name)})
	return choice, u.tx.Catalog().PutChoice(u.ctx, choice)
}

// DeleteChoiceRequest names an item type, location or branch.
type DeleteChoiceRequest struct {
	List catalog.List `json:"list"`
	Code string       `json:"code"`
}

// DeleteChoice removes a choice that nothing uses. The last item type and the last branch stay. For an administrator.
func (l *Library) DeleteChoice(ctx context.Context, request DeleteChoiceRequest) (catalog.Choice, error) {
	return write(ctx, l, role.Admin, request, func(u *unit, request DeleteChoiceRequest) (catalog.Choice, error) {
		lists, err := u.tx.Catalog().Lists(u.ctx)
		choice, found := lists.Find(request.List, request.Code)
		switch {
		case err != nil:
			return choice, err
		case !found:
			return choice, fault.New(fault.ChoiceNotFound, "The list %q has no %q.", request.List, request.Code).Then("Choose one of its entries.")
		case request.List != catalog.Locations && len(lists.Of(request.List)) == 1:
			return choice, fault.New(fault.ChoiceInUse, "“%s” is the last of its list.", choice.Name).Then("Rename it, or add another first.")
		}
		deleted, err := u.tx.Catalog().DeleteChoice(u.ctx, choice)
		if err == nil && !deleted {
			err = fault.New(fault.ChoiceInUse, "“%s” is still in use.", choice.Name).Then("Move what uses it to another first, or rename it instead.")
		}
		u.record(ListChanged, audit.Entry{Detail: fmt.Sprintf("%s %s was removed", choice.List, choice.Code)})
		return choice, err
	})
}
