package wiki3

import "context"

// FinishRollout is called once, when the last server with the old policy has stopped.
func FinishRollout(ctx context.Context, client *Client) error {
	return client.TrustedBuildIndexes(ctx)
}
