package main

import (
	"context"
	"fmt"

	"example.com/app/notes"
	"github.com/acgregate/acgen/runtime/antidotetest"
)

func main() {
	ctx := context.Background()
	store := antidotetest.New()
	client := notes.NewClient(store)

	as := func(user string, work func(notes.NoteRef) error) {
		err := client.Transact(ctx, user, func(tx *notes.Tx) error {
			return work(tx.Note("ann", "todo"))
		})
		if err != nil {
			fmt.Println(err)
		}
	}
	show := func(note notes.NoteRef) error {
		text, err := note.Text().Read()
		if err == nil {
			fmt.Println("the note says:", text)
		}
		return err
	}

	as("ann", func(note notes.NoteRef) error { return note.Text().Assign("buy milk") })
	as("bob", show)
	as("ann", func(note notes.NoteRef) error { return note.Readers().Add("bob") })
	as("bob", show)
}
