package sharing

//go:generate go tool acgen generate sharing.acp
