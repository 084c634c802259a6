package runtime_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"

	"github.com/acgregate/acgen/generated/stats"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
)

func Example() {
	ctx, store := context.Background(), antidotetest.New()
	client := stats.NewClient(store)
	if err := client.TrustedGrant(ctx, stats.SiteRoleAdmin.On(), "root"); err != nil {
		panic(err)
	}
	err := client.Transact(ctx, "root", func(tx *stats.Tx) error {
		group := tx.Group("algo", "g1")
		return errors.Join(group.Day().Assign("Monday"), group.Grant(stats.GroupRoleTutor, "tina"))
	})
	fmt.Println(err)

	_ = client.Transact(ctx, "sam", func(tx *stats.Tx) error {
		group, err := tx.Group("algo", "g1").Read()
		fmt.Println(group.Day.Value, group.Members.Withheld) // [Monday] true
		return err
	})
	// Output:
	// <nil>
	// [Monday] true
}

func ExampleClient_View() {
	ctx, client := context.Background(), stats.NewClient(antidotetest.New())
	err := client.View(ctx, "sam", func(tx *stats.Tx) error {
		exercise, group := tx.Exercise("algo"), tx.Group("algo", "g1")
		if err := tx.Preload(exercise.Title(), group.Day()); err != nil {
			return err
		}
		title, errTitle := exercise.Title().Read()
		days, errDay := group.Day().Read()
		fmt.Printf("%q %q\n", title, days)
		return errors.Join(errTitle, errDay)
	})
	fmt.Println(err)
	// Output:
	// "" []
	// <nil>
}

func ExampleTx_May() {
	client := stats.NewClient(antidotetest.New())
	_ = client.Transact(context.Background(), "sam", func(tx *stats.Tx) error {
		mayJoin, err := tx.May(func() error { return tx.Group("algo", "g1").Members().Add("sam") })
		fmt.Println(mayJoin)
		return err
	})
	// Output: false
}

func ExampleDenial() {
	client := stats.NewClient(antidotetest.New())
	err := client.Transact(context.Background(), "sam", func(tx *stats.Tx) error {
		return tx.Exam("final").Published().Enable()
	})
	if denial := (*runtime.Denial)(nil); errors.As(err, &denial) {
		fmt.Println(denial.Effect, "on", denial.Object.Key, "needs:", denial.Rule.Text)
	}
	// Output: enable published on exam/final needs: allow read, update, inspect if examiner
}

func ExampleLogHook() {
	logger := slog.New(slog.NewTextHandler(os.Stdout, &slog.HandlerOptions{ReplaceAttr: func(_ []string, a slog.Attr) slog.Attr {
		if a.Key == slog.TimeKey || a.Key == "rule" || a.Key == "tx" {
			return slog.Attr{}
		}
		return a
	}}))
	store := antidotetest.New()
	client := stats.NewClient(store, runtime.WithHook(runtime.LogHook(logger)), runtime.WithOutcomes(runtime.LogOutcomes(logger)))
	_ = client.Transact(context.Background(), "sam", func(tx *stats.Tx) error { return tx.Account("sam").Name().Assign("Sam") })
	// Output:
	// level=INFO msg=allowed user=sam bucket=stats key=account/sam effect="assign name"
	// level=INFO msg=committed user=sam
}
