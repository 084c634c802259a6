package teams

func Share(tx *Tx, doc DocID, team TeamID) error {
	return tx.Doc(doc).Teams().Add(string(team))
}

func Nest(tx *Tx, outer, inner TeamID) error {
	return tx.Team(outer).Subteams().Add(string(inner))
}
