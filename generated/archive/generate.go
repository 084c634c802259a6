package archive

//go:generate go tool acgen generate -o . --tests ../../specs/archive.acp
