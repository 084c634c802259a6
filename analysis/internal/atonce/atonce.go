// Package atonce holds what the search and the lints agree on about the warning two-at-once.
package atonce

// OnTwoReplicas stands in the message of a two-at-once warning whose requests cannot be parts of one update.
// A store that runs its transactions one after another rules such a pair out.
const OnTwoReplicas = "with two requests at once on two replicas"
