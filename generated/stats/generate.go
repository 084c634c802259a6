package stats

//go:generate go tool acgen generate -o . --tests ../../specs/stats.acp
