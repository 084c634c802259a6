package report_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/acgregate/acgen/analysis/report"
	"github.com/acgregate/acgen/lang"
)

func ExampleMarkdown() {
	policy, err := lang.Load("door.acp", []byte(`policy door
		object Door at "door/{door}" {
			role porter
			open: flag
			allow enable open if porter
		}`))
	if err != nil {
		log.Fatal(err)
	}
	for line := range strings.Lines(string(report.Markdown(context.Background(), policy))) {
		if strings.Contains(line, "| enable |") {
			fmt.Print(line)
		}
	}
	// Output: |  | enable | the user holds `porter` on this Door <sup>line&nbsp;5</sup> |  |
}
