package staff

import (
	"context"
	"slices"
)

// Offboard shuts a user out, and gives their documents to a successor. If it fails, call it again.
func Offboard(ctx context.Context, client *Client, user, successor string) error {
	if err := client.TrustedRevoke(ctx, SiteRoleEmployee.On(), user); err != nil {
		return err
	}
	holdings, err := client.TrustedRolesOf(ctx, user)
	if err != nil {
		return err
	}
	for _, h := range holdings {
		if h.Type == "Doc" && slices.Contains(h.Held, DocRoleOwner.String()) {
			if err := client.TrustedGrant(ctx, DocRoleOwner.On(DocID(h.IDs[0])), successor); err != nil {
				return err
			}
		}
	}
	return client.TrustedRevokeAll(ctx, user)
}
