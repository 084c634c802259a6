package lang_test

import (
	"fmt"

	"github.com/acgregate/acgen/lang"
)

func ExampleLoad() {
	policy, err := lang.Load("notes.acp", []byte(`policy notes

object Note at "note/{owner}" {
	readers: set
	allow add readers if owner == user
}`))
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, action := range policy.Objects[0].Actions {
		for _, clause := range action.Allows {
			fmt.Println(action.Verb, action.Node.Path(), "needs", clause.Cond.Src().Text)
		}
	}
	// Output: add readers needs owner == user
}

func ExampleFormat() {
	out, err := lang.Format("notes.acp", []byte("policy notes\nallow read,update if user==\"root\""))
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Print(string(out))
	// Output:
	// policy notes
	// allow read, update if user == "root"
}
