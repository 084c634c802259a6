package prover_test

import (
	"context"
	"fmt"
	"log"

	"github.com/acgregate/acgen/analysis/prover"
	"github.com/acgregate/acgen/lang"
)

func ExampleClaims() {
	policy, err := lang.Load("exams.acp", []byte(`policy exams
object Exam at "exam/{exam}" {
	published: flag
	grades: map of mvregister

	allow read grades if published

	never read grades if not published
	never read grades[*student] if student != user
}`))
	if err != nil {
		log.Fatal(err)
	}
	for _, claim := range prover.Claims(context.Background(), policy) {
		fmt.Printf("line %d is %v\n%s", claim.Rule.Pos.Line, claim.Verdict, claim.Counterexample)
	}
	// Output:
	// line 8 is proved
	// line 9 is refuted
	// test "Exam: never read grades[*student] if student != user" {
	// 	given Exam("exam1").published = true
	// 	"user1" cannot read Exam("exam1").grades["key1"]
	// }
}
