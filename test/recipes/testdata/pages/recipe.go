package pages

import "github.com/acgregate/acgen/runtime"

type Row struct {
	ID    PageID
	Title []string
}

// Rows returns at most limit pages. Pass "" as after for the first ones, and then the last ID that you got.
func Rows(tx *Tx, space SpaceID, after PageID, limit int) (rows []Row, more bool, err error) {
	for page, err := range tx.ListPage(space, runtime.After(after)) {
		if err != nil {
			return nil, false, err
		}
		if len(rows) >= limit {
			return rows, true, nil
		}
		data, err := page.Read()
		if err != nil {
			return nil, false, err
		}
		rows = append(rows, Row{page.ID(), data.Title.Value})
	}
	return rows, false, nil
}
