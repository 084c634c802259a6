package lint_test

import (
	"fmt"
	"log"

	"github.com/acgregate/acgen/analysis/lint"
	"github.com/acgregate/acgen/lang"
)

func ExampleCheck() {
	policy, err := lang.Load("club.acp", []byte(`policy club
		allow all if host
		object Club at "club" {
			role host
			members: set
			news: register
			allow read news if user in members
		}`))
	if err != nil {
		log.Fatal(err)
	}
	for _, warning := range lint.Check(policy) {
		fmt.Printf("line %d: %s: %s\n", warning.Pos.Line, warning.Code, warning.Suggestion)
	}
	// Output: line 5: add-wins-opens: make it `rwset`, where remove wins
}
