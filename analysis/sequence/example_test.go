package sequence_test

import (
	"context"
	"fmt"

	"github.com/acgregate/acgen/analysis/sequence"
	"github.com/acgregate/acgen/lang"
)

func ExampleTests() {
	policy, err := lang.Load("org.acp", []byte(`policy org
object Org at "org/{org}" {
	role owner, recruiter
	payroll: mvregister
	allow read if owner
	allow grant if recruiter
}
test "the payroll is private" {
	given Org("acme").recruiter = ["eve"]
	"mal" can never read Org("acme").payroll
	"eve" can never read Org("acme").payroll
}`))
	if err != nil {
		panic(err)
	}
	for _, result := range sequence.Tests(context.Background(), policy, 0) {
		fmt.Println(result.Summary())
		fmt.Print(result.Story)
	}
	// Output:
	// proved
	// broken in 1 step
	// test "how to break: the payroll is private" {
	// 	given Org("acme").recruiter = ["eve"]
	// 	"eve" cannot read Org("acme").payroll
	// 	// Step 1.
	// 	"eve" can grant Org("acme").owner "eve"
	// 	given Org("acme").owner = ["eve"]
	// 	// Now the request is allowed.
	// 	"eve" can read Org("acme").payroll
	// }
}
