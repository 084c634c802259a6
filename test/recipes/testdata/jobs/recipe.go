package jobs

import (
	"context"
	"time"
)

// Sweep destroys all expired uploads, 100 in each transaction.
func Sweep(ctx context.Context, client *Client) error {
	for {
		var swept int
		err := client.TransactWith(ctx, "job:sweeper", Context{Now: time.Now().Unix()}, func(tx *Tx) error {
			swept = 0 // After a conflict, this function runs again.
			for upload, err := range tx.ListUpload(UploadActionSweep) {
				if err == nil {
					err = upload.Destroy()
				}
				if swept++; err != nil || swept == 100 {
					return err
				}
			}
			return nil
		})
		if err != nil || swept == 0 {
			return err
		}
	}
}
