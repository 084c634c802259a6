package layout

import (
	"errors"
	"maps"
	"slices"
	"strings"
)

const (
	rolesVersion  = "1"
	contestedMark = "?"
)

// ErrUnreadable reports a stored permission set that is damaged or of a later format.
var ErrUnreadable = errors.New("the stored permission set is damaged or was written by a newer release")

// Roles maps each role that a user has to true if it is held, and to false if it is contested.
type Roles map[string]bool

// ValidRole reports whether a role's name can be stored.
func ValidRole(name string) bool { return name != "" && !strings.ContainsAny(name, " "+contestedMark) }

// Encode returns the stored form, such as "1 assistant ?suspended".
func (r Roles) Encode() string {
	var text strings.Builder
	text.WriteString(rolesVersion)
	for _, name := range slices.Sorted(maps.Keys(r)) {
		text.WriteByte(' ')
		if !r[name] {
			text.WriteString(contestedMark)
		}
		text.WriteString(name)
	}
	return text.String()
}

// DecodeRoles combines concurrently stored permission sets: a role is held if all hold it, and contested
// if any other mentions it.
func DecodeRoles(sets []string) (roles Roles, _ error) {
	if len(sets) == 0 {
		return roles, nil // as on most objects, and a listing asks for each
	}
	holders := map[string]int{}
	for _, set := range sets {
		words := strings.Split(set, " ")
		if words[0] != rolesVersion {
			return nil, ErrUnreadable
		}
		previous := ""
		for _, word := range words[1:] {
			name, contested := strings.CutPrefix(word, contestedMark)
			if !ValidRole(name) || name <= previous {
				return nil, ErrUnreadable
			}
			previous = name
			count := holders[name]
			if !contested {
				count++
			}
			holders[name] = count
		}
	}
	roles = make(Roles, len(holders))
	for name, count := range holders {
		roles[name] = count == len(sets)
	}
	return roles, nil
}
