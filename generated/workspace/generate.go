package workspace

//go:generate go tool acgen generate -o . --tests ../../specs/workspace.acp
