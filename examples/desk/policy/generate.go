package policy

//go:generate go tool acgen generate --tests desk.acp
