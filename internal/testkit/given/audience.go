package given

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/acgregate/acgen/internal/testkit/specgen"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/trusted"
)

// Answer spells the users and the others, as in "ann bob; none".
func Answer(a trusted.Audience) string { return strings.Join(a.Users, " ") + "; " + string(a.Others) }

var (
	userAsID    = regexp.MustCompile(`(\(|, )user([,)])`)
	boundToUser = regexp.MustCompile(`(?:some|every) (\w+) in \[[^:]*\buser\b[^:]*\]:`)
)

// Spec returns a random spec with teams, trees and lives. Two in three look nothing up by the user's name.
func Spec(seed uint64) string {
	size := specgen.Large
	size.Groups, size.Life, size.Rules = true, seed%2 == 1, 12
	spec := specgen.Spec(seed, size)
	for seed%3 != 0 && LooksUpUser(spec) {
		spec = userAsID.ReplaceAllString(spec, `$1"b"$2`)
	}
	return spec
}

// LooksUpUser reports whether a spec seems to look up an object by the user's name.
func LooksUpUser(spec string) bool { return userAsID.MatchString(spec) }

// Untraceable reports whether a request can depend on what is stored under the user's own name: through a look-up,
// or because an exclusive creator role is refused to whoever has it elsewhere.
func Untraceable(spec string, r lang.Request) bool {
	exclusive := slices.ContainsFunc(r.Object.Roles, func(role *lang.Role) bool { return role.Creator && role.Exclusive })
	for _, bound := range boundToUser.FindAllStringSubmatch(spec, -1) {
		spec = regexp.MustCompile(`\b`+bound[1]+`\b`).ReplaceAllString(spec, "user")
	}
	return LooksUpUser(spec) || r.Verb == lang.Create && exclusive
}

// Exact compares an answer to "who can" with deciding for each of the Users. Unless the request is Untraceable,
// the answer must leave no doubt about anyone.
func Exact(a trusted.Audience, untraceable bool, allowed func(user string) bool) error {
	if a.Others == trusted.Unknown && !untraceable || (a.Others == trusted.All) != allowed("stranger") {
		return fmt.Errorf("the others are not %s", a.Others)
	}
	for _, user := range slices.Concat(Users, a.Users, a.Except) {
		listed, excepted := slices.Contains(a.Users, user), slices.Contains(a.Except, user)
		sure := listed || excepted || a.Others == trusted.None || !untraceable
		if is := allowed(user); sure && is != (listed || a.Others == trusted.All && !excepted) {
			return fmt.Errorf("%q is allowed: %t, but the answer is %+v", user, is, a)
		}
	}
	return nil
}
