package photos

//go:generate go tool acgen generate -o . --tests ../../specs/photos.acp
