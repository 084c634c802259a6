package tracker

//go:generate go tool acgen generate -o . --tests ../../specs/tracker.acp
