package given

import (
	"fmt"
	"os"
	"regexp"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/storetest"
)

// Model is a public model, and the lists of users that its authors publish, each spelled as Answer does.
type Model struct {
	Name    string
	Answers map[string]string
}

// Published has the lists of users in OpenFGA's sample stores, which the README beside the models credits.
var Published = []Model{
	{"gdrive", map[string]string{
		`open Doc("2021-roadmap")`:            "anne beth charles; none",
		`view_directly Doc("public-roadmap")`: "; all",
		`view_directly Doc("2021-roadmap")`:   "beth; none",
		`view Folder("product-2021")`:         "anne charles; none",
	}},
	{"github", map[string]string{
		`pull Repo("openfga/openfga")`: "anne beth charles diane erik; none",
		`push Repo("openfga/openfga")`: "beth charles diane erik; none",
	}},
	{"expenses", map[string]string{`approve Report("daniel-chair1")`: "emily matt sam; none"}},
	{"custom-roles", map[string]string{`view Asset("homepage")`: "anne beth carlos daniel; none"}},
	{"multitenant-rbac", map[string]string{`view Document("readme")`: "anne emily ian; none"}},
}

// Spec returns the model's spec, in a bucket of its own. Its first test gives the published data.
func (m Model) Spec(t testing.TB, repository string) string {
	spec, err := os.ReadFile(repository + "/analysis/spectest/testdata/models/" + m.Name + ".acp")
	storetest.Must(t, err)
	return regexp.MustCompile(`(?m)^policy \w+`).ReplaceAllString(string(spec), fmt.Sprintf("$0 bucket %q", storetest.FreshName()))
}
