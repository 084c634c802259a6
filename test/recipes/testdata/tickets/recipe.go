package tickets

import (
	"context"
	"strconv"

	"github.com/acgregate/acgen/runtime/sqlstore"
)

// Assigned returns at most limit tickets. Pass math.MaxInt64 as before for the first ones, and then the last ID that you got.
func Assigned(ctx context.Context, tx *Tx, agent string, before int64, limit int) (shown []TicketRef, err error) {
	for len(shown) < limit {
		var ids []TicketID
		ids, before, err = query(ctx, tx, `SELECT id FROM tickets
			WHERE assignee = $1 AND status = 'open' AND id < $2 ORDER BY id DESC LIMIT $3`, agent, before, limit)
		if err != nil || len(ids) == 0 {
			return shown, err
		}
		allowed, err := tx.FilterTicket(ids, TicketActionView)
		if err != nil {
			return nil, err
		}
		shown = append(shown, allowed...)
	}
	return shown[:limit], nil
}

func query(ctx context.Context, tx *Tx, statement string, args ...any) (ids []TicketID, last int64, err error) {
	db, err := sqlstore.SQL(tx.Untyped())
	if err != nil {
		return nil, 0, err
	}
	rows, err := db.QueryContext(ctx, statement, args...)
	if err != nil {
		return nil, 0, err
	}
	defer rows.Close()
	for rows.Next() {
		if err := rows.Scan(&last); err != nil {
			return nil, 0, err
		}
		ids = append(ids, TicketID(strconv.FormatInt(last, 10)))
	}
	return ids, last, rows.Err()
}
