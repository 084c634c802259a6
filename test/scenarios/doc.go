// Package scenarios tests the ACGreGate paper's stories about weak consistency on generated code.
//
// Each story runs on three in-memory replicas in every order of delivery, and on two data centres over
// sockets, which are real ones if ANTIDOTE_ADDR lists two addresses.
package scenarios
