package sip2

// handler answers one kind of request.
type handler struct {
	do func(*exchange) (*reply, error)
	// refuse makes the reply when do fails, or cannot be tried.
	refuse func(*exchange, error) *reply
	// changes is set where a retransmission must not be acted on.
	changes bool
}

var handlers = map[string]handler{
	login:             {do: (*exchange).logIn, refuse: (*exchange).refuseLogin},
	machineStatus:     {do: (*exchange).status, refuse: (*exchange).offlineStatus},
	patronStatus:      {do: (*exchange).patronStatus, refuse: (*exchange).refusePatron},
	patronInformation: {do: (*exchange).patronInformation, refuse: (*exchange).refusePatron},
	endSession:        {do: (*exchange).endSession, refuse: (*exchange).endSessionAnyway},
	itemInformation:   {do: (*exchange).itemInformation, refuse: (*exchange).refuseItem},
	itemStatusUpdate:  {do: (*exchange).updateItem, refuse: (*exchange).refuseItemUpdate},
	blockPatron:       {do: (*exchange).block, refuse: (*exchange).refusePatron, changes: true},
	patronEnable:      {do: (*exchange).enable, refuse: (*exchange).refusePatron, changes: true},
	checkout:          {do: (*exchange).checkOut, refuse: (*exchange).refuseLoan, changes: true},
	renew:             {do: (*exchange).renew, refuse: (*exchange).refuseLoan, changes: true},
	renewAll:          {do: (*exchange).renewAll, refuse: (*exchange).refuseRenewAll, changes: true},
	checkin:           {do: (*exchange).checkIn, refuse: (*exchange).refuseCheckIn, changes: true},
	feePaid:           {do: (*exchange).pay, refuse: (*exchange).refusePayment, changes: true},
	hold:              {do: (*exchange).hold, refuse: (*exchange).refuseHold, changes: true},
}

// supported is the field BX: every request but item status update.
func supported() (flags string) {
	for _, code := range []string{
		patronStatus, checkout, checkin, blockPatron, machineStatus, resend, login, patronInformation,
		endSession, feePaid, itemInformation, itemStatusUpdate, patronEnable, hold, renew, renewAll,
	} {
		flags += yesNo(code != itemStatusUpdate)
	}
	return flags
}
