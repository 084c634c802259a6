package crdt

// Op is an operation on a CRDT: one of Increment, Add, Remove, Assign, SetFlag, Reset and MapUpdate.
// Each does exactly one thing, so what is judged is what Antidote runs.
type Op interface {
	// Fits reports whether the operation is defined on a type. It does not look into a MapUpdate.
	Fits(Type) bool
	sealed()
}

type (
	// Increment changes a counter by a signed amount.
	Increment int64
	// Add puts elements into a set.
	Add []string
	// Remove takes elements out of a set.
	Remove []string
	// Assign writes a register.
	Assign string
	// SetFlag enables or disables a flag.
	SetFlag bool
	// Reset empties a CRDT.
	Reset struct{}
	// MapUpdate changes some entries of a map and deletes others.
	MapUpdate struct {
		Updates []EntryUpdate
		Deletes []MapKey
	}
)

// EntryUpdate is an operation on one entry of a map.
type EntryUpdate struct {
	Key MapKey
	Op  Op
}

// Update is an operation on a top-level object.
type Update struct {
	Object Object
	Op     Op
}

// Fits implements Op.
func (Increment) Fits(t Type) bool { return t.IsCounter() }

// Fits implements Op.
func (Add) Fits(t Type) bool { return t.IsSet() }

// Fits implements Op.
func (Remove) Fits(t Type) bool { return t.IsSet() }

// Fits implements Op.
func (Assign) Fits(t Type) bool { return t.IsRegister() }

// Fits implements Op.
func (SetFlag) Fits(t Type) bool { return t.IsFlag() }

// Fits implements Op.
func (Reset) Fits(t Type) bool { return t.Resettable() }

// Fits implements Op.
func (u MapUpdate) Fits(t Type) bool { return t == Map || t == GMap && len(u.Deletes) == 0 }

func (Increment) sealed() {}
func (Add) sealed()       {}
func (Remove) sealed()    {}
func (Assign) sealed()    {}
func (SetFlag) sealed()   {}
func (Reset) sealed()     {}
func (MapUpdate) sealed() {}

// At wraps op in the map updates that lead to it along path.
func At(path []MapKey, op Op) Op {
	for i := len(path) - 1; i >= 0; i-- {
		op = MapUpdate{Updates: []EntryUpdate{{Key: path[i], Op: op}}}
	}
	return op
}
