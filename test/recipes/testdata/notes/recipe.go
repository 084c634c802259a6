package notes

import "context"

func NewNote(ctx context.Context, client *Client, user, text string) (NoteID, error) {
	var id NoteID
	err := client.Transact(ctx, user, func(tx *Tx) error {
		note, err := tx.CreateNote()
		if err != nil {
			return err
		}
		id = note.ID()
		return note.Text().Assign(text)
	})
	if err != nil {
		return "", err
	}
	return id, nil
}
