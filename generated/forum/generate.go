package forum

//go:generate go tool acgen generate -o . --tests ../../specs/forum.acp
