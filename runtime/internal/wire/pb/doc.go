// Package pb holds the messages of Antidote's client protocol.
package pb

//go:generate go run github.com/acgregate/acgen/tools/protogen acgen/wire.proto
