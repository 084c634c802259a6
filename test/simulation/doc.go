// Package simulation drives random users through the code generated for specs/workspace.acp, on three
// in-memory replicas whose links are cut and healed, and has package checker judge the trace.
//
// A seed fixes the whole run. For a longer one:
//
//	go test ./test/simulation -run TestPolicyHolds -v -operations 200000 -seeds 1
package simulation
