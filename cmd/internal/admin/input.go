package admin

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/acgregate/acgen/internal/syntax"
)

// checkEncoding refuses what the parser of the command line would garble. It quotes nothing, for fear of a password.
func checkEncoding(args []string) error {
	const remedy = "is not UTF-8: it seems to be in another encoding, such as Latin-1; set the terminal or the script to UTF-8"
	if i := slices.IndexFunc(args, func(arg string) bool { return !utf8.ValidString(arg) }); i >= 0 {
		return fmt.Errorf("argument %d %s", i+1, remedy)
	}
	for _, variable := range os.Environ() {
		if name, value, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "ACADMIN_") && !utf8.ValidString(value) {
			return fmt.Errorf("%s %s", name, remedy)
		}
	}
	return nil
}

// noteOddName warns of a user's name that probably is not what was meant, such as one that kept a script's CR.
func (e *env) noteOddName(user string) {
	if strings.TrimSpace(user) != user || strings.ContainsFunc(user, invisible) {
		fmt.Fprintf(e.stderr, "warning: the name %+q has a space at one end or an invisible character, and is taken as it is\n", user)
	}
}

func invisible(r rune) bool { return !unicode.IsGraphic(r) }

// eachLine visits the lines of a file that are not blank. A file that is not named has none.
func eachLine(name string, visit func(where, line string) error) error {
	if name == "" {
		return nil
	}
	file, err := os.Open(name)
	if err != nil {
		return err
	}
	defer file.Close()
	for line, err := range syntax.Lines(file) {
		if err != nil {
			return fmt.Errorf("%s, %w", name, err)
		}
		if strings.TrimSpace(line.Text) != "" {
			if err := visit(fmt.Sprintf("%s, line %d", name, line.Number), line.Text); err != nil {
				return err
			}
		}
	}
	return nil
}

// readings returns the names that a line in a file of users can stand for, the likeliest first. A name may well end
// in a space or stand in quotes, and looking up one too many does no harm, so none of them is ruled out.
func readings(line string) (names []string, err error) {
	name := strings.TrimSpace(line)
	for _, r := range name {
		if joiner := r == '\u200c' || r == '\u200d'; invisible(r) && !joiner {
			return nil, fmt.Errorf("%q holds the invisible character %U: put one name on each line, or write it in quotes with an escape", name, r)
		}
	}
	bare := name
	if unquoted, err := strconv.Unquote(name); err == nil && unquoted != "" {
		bare = unquoted
	}
	for _, reading := range []string{bare, name, line, norm.NFC.String(bare), norm.NFD.String(bare)} {
		if !slices.Contains(names, reading) {
			names = append(names, reading)
		}
	}
	return names, nil
}
