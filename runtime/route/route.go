// Package route describes how a listing finds its candidates without a scan. It is for generated code.
//
// Routes sort objects into named groups, starting from the acting user and going backwards along the references
// that the rules follow forwards. A group may hold too much, since the policy judges each candidate, but it must
// hold every object of which its condition is true.
package route

// Route puts objects of one type into a group.
type Route struct {
	// To is the group, and Type names the declaration of its objects.
	To, Type string
	// Role, if set, selects the objects on which the user has that role.
	Role string
	// Otherwise the route selects the objects that lead to a member of the group From. With no From, the one
	// member is the acting user, whose name is its only id.
	From string
	// Via says where an object keeps each id of that member. With no Via, every object leads to it.
	Via []Link
	// Preferred marks a route that an earlier acgen did not have, and Fallback one that it had in its place.
	// Those are taken while stored data lacks an index that a preferred route reads.
	Preferred, Fallback bool
}

// Link says where an object keeps one id of another.
type Link struct {
	Kind Kind
	// Index counts the object's own ids from 0.
	Index int
	// Text is the id itself, or a field as a rule would name it. A map key on the way is quoted as in Go.
	Text string
}

// Kind is a kind of Link.
type Kind uint8

const (
	// Any stands for an id that no index can follow.
	Any Kind = iota
	// ID is the object's own id at Index.
	ID
	// Field is a value of the register, an element of the set or a key of the map that Text names.
	Field
	// Constant is Text itself.
	Constant
	// User is the acting user.
	User
)

// Listing names the group of candidates for listing a type by an action, or by "read".
func Listing(typeName, action string) string { return action + " " + typeName }
