// Package agreement holds only a test: generated code, run through the real runtime,
// must decide random requests to random specs exactly as the evaluator does.
//
//	go test ./test/agreement -specs 500 -seed 1000
//
// tries more and other specs than the default.
package agreement
