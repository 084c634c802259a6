package runtime

import (
	"github.com/acgregate/acgen/runtime/internal/cache"
	"github.com/acgregate/acgen/runtime/internal/inside"
	"github.com/acgregate/acgen/runtime/internal/ledger"
)

type inquirer interface {
	inquire(Hook, func(*ledger.Object, string)) inside.Inquiry
}

func init() {
	inside.Inquire = func(tx, hook any, asked func(*ledger.Object, string)) inside.Inquiry {
		return tx.(inquirer).inquire(hook.(Hook), asked)
	}
}

func (o *OpenTx[C]) inquire(hook Hook, asked func(*ledger.Object, string)) inside.Inquiry {
	// The client must not learn forecasts or outcomes from users who have asked for nothing.
	o.hook, o.asked, o.client, o.cache.Call.Table = hook, asked, new(Client[C]), nil
	return inside.Inquiry{Ledger: &o.ledger, ActAs: func(user string) { o.ledger.User = user; o.forget(&cache.Slot{}) }}
}
