package spectest_test

import (
	"fmt"
	"log"

	"github.com/acgregate/acgen/analysis/spectest"
	"github.com/acgregate/acgen/lang"
)

func ExampleRun() {
	policy, err := lang.Load("door.acp", []byte(`policy door
		object Door at "door" {
			role porter
			open: flag
			allow read
			allow enable open if porter
		}
		test "anyone looks and opens" {
			"ann" can read Door.open
			"ann" can enable Door.open
		}`))
	if err != nil {
		log.Fatal(err)
	}
	report := spectest.Run(policy)
	for _, failure := range report.Failures {
		fmt.Println("fails:", failure.Expect.Text)
	}
	for _, rule := range report.Idle {
		fmt.Println("decided nothing:", rule.Text)
	}
	// Output:
	// fails: "ann" can enable Door.open
	// decided nothing: allow enable open if porter
}
