package consulting

//go:generate go tool acgen generate -o . --tests ../../specs/consulting.acp
