package diff_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/acgregate/acgen/analysis/diff"
	"github.com/acgregate/acgen/lang"
)

func ExampleCompare() {
	const spec = `policy exams
object Exam at "exam/{exam}" {
	published: flag
	grades: map of mvregister
	allow read grades[user] if published
}`
	before, err := lang.Load("old.acp", []byte(spec))
	if err != nil {
		log.Fatal(err)
	}
	after, err := lang.Load("new.acp", []byte(strings.Replace(spec, "[user]", "", 1)))
	if err != nil {
		log.Fatal(err)
	}
	for _, finding := range diff.Compare(context.Background(), before, after).Findings {
		fmt.Println(finding.Gained.Rules[0].Text)
		fmt.Println(strings.Join(finding.Gained.Example, "\n"))
	}
	// Output:
	// allow read grades if published
	// given Exam("exam1").published = true
	// "user1" can read Exam("exam1").grades["key1"]
}
