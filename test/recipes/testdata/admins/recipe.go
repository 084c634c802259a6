package admins

import "context"

// SetUp is for a new store. Call it once, from a command that only the operator can run.
func SetUp(ctx context.Context, client *Client, firstAdmin string) error {
	if err := client.TrustedBuildIndexes(ctx); err != nil {
		return err
	}
	return client.TrustedGrant(ctx, SiteRoleAdmin.On(), firstAdmin)
}
