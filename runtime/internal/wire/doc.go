// Package wire is Antidote's client protocol: frames, messages, clocks, and their strict
// translation to and from package crdt.
package wire
