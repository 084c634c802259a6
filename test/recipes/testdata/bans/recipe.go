package bans

func Ban(tx *Tx, user string) error {
	return tx.Site().Grant(SiteRoleBanned, user)
}

func LiftBan(tx *Tx, user string) error {
	return tx.Site().Revoke(SiteRoleBanned, user)
}
