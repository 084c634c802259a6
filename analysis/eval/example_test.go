package eval_test

import (
	"fmt"
	"log"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/lang"
)

func Example() {
	policy, err := lang.Load("door.acp", []byte(`policy door
		object Door at "door" {
			role porter
			open: flag
			allow enable open if porter
		}`))
	if err != nil {
		log.Fatal(err)
	}
	door := policy.Objects[0]

	// Of two concurrent assignments, only one makes bob a porter.
	var state eval.State
	state.Apply(&lang.GivenRole{Place: lang.Place{Object: door}, Role: door.Roles[0], Holders: [][]string{{"ann", "bob"}, {"ann"}}})

	for _, user := range []string{"ann", "bob"} {
		decision := state.Decide(lang.Request{User: user, Verb: lang.Enable, Place: lang.Place{Object: door, Node: door.Root.Fields[0]}})
		fmt.Println(user, decision.Can(), decision.Rule.Text)
	}
	// Output:
	// ann true allow enable open if porter
	// bob false allow enable open if porter
}
