package documents

//go:generate go tool acgen generate -o . --tests ../../specs/documents.acp
