package course_test

import (
	"context"
	"fmt"

	"github.com/acgregate/acgen/examples/course"
	"github.com/acgregate/acgen/runtime/antidotetest"
)

func Example() {
	ctx := context.Background()
	client := course.NewClient(antidotetest.New()) // or a store from sqlstore.Open or antidote.Dial
	err := client.Transact(ctx, "sam", func(tx *course.Tx) error {
		return tx.Group("g1").Members().Add("eve")
	})
	fmt.Println(err)
	// Output:
	// "sam" may not add "eve" to members on "group/g1": no rule allows it; nearest is course.acp:9:2: allow add, remove members only user if open
}
