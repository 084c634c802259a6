package invites

import "errors"

func Invite(space SpaceRef, guest string) error {
	return space.Grant(SpaceRoleInvited, guest)
}

func Accept(space SpaceRef, user string) error {
	return errors.Join(space.Grant(SpaceRoleMember, user), space.Revoke(SpaceRoleInvited, user))
}

// Remove also serves to decline or withdraw an invitation, and to leave.
func Remove(space SpaceRef, user string) error {
	return errors.Join(space.Revoke(SpaceRoleMember, user), space.Revoke(SpaceRoleInvited, user))
}
