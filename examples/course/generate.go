package course

//go:generate go tool acgen generate course.acp
