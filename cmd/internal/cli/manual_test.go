package cli

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestCommandsPageHasEveryCommandAndFlag(t *testing.T) {
	page, err := os.ReadFile("../../../docs/commands.md")
	if err != nil {
		t.Fatal(err)
	}
	_, listing, _ := strings.Cut(help(t), "\nCommands:")
	commands := matches(`(?m)^  ([a-z]+) `, listing)
	if documented := matches(`(?m)^## ([a-z]+)$`, string(page)); len(commands) == 0 || !slices.Equal(commands, documented) {
		t.Fatalf("commands.md has the commands %v, and acgen has %v", documented, commands)
	}
	for _, command := range commands {
		_, section, _ := strings.Cut(string(page), "\n## "+command+"\n")
		section, _, _ = strings.Cut(section, "\n## ")
		_, listing, _ := strings.Cut(help(t, command), "\nFlags:")
		flags := slices.DeleteFunc(matches(`(?m)^  (?:-\w,|   ) (--[a-z-]+)`, listing), func(flag string) bool { return flag == "--help" })
		if documented := matches("(?m)^\\| (?:`-\\w`, )?`(--[a-z-]+)", section); !slices.Equal(flags, documented) {
			t.Errorf("commands.md gives %s the flags %v, and it has %v", command, documented, flags)
		}
	}
}

func help(t *testing.T, command ...string) string {
	t.Helper()
	var out strings.Builder
	if code := Main(append(command, "--help"), nil, &out, &out); code != 0 {
		t.Fatalf("%v --help exits with %d", command, code)
	}
	return out.String()
}

// matches returns the first group of each match, sorted.
func matches(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	slices.Sort(found)
	return found
}
