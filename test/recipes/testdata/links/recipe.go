package links

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"time"
)

// NewLink returns the token to put into the link's address.
func NewLink(doc DocRef, expires time.Time) (token string, err error) {
	token = rand.Text()
	return token, doc.Links().Entry(hash(token)).Assign(expires.Unix())
}

func Visit(ctx context.Context, client *Client, doc DocID, token string) (body []string, err error) {
	with := Context{Now: time.Now().Unix(), Link: hash(token)}
	err = client.ViewWith(ctx, "visitor", with, func(tx *Tx) error {
		body, err = tx.Doc(doc).Body().Read()
		return err
	})
	return body, err
}

func hash(token string) string {
	return fmt.Sprintf("%x", sha256.Sum256([]byte(token)))
}
