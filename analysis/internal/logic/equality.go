package logic

import "slices"

// trianglesPerEquality is how many triangles are worth the clauses.
const trianglesPerEquality = 20

// chainEqualities says that equality of texts is transitive, unless that takes many more clauses than to give each
// text a number. Solvers find it easier than numbers. It reports whether it has done so.
func (q *Query) chainEqualities() bool {
	t := q.theory
	triangles, few := q.triangles()
	for i := 0; few && i < len(triangles); i++ {
		x, y, z := triangles[i][0], triangles[i][1], triangles[i][2]
		a, b, c := t.Equal(x, y), t.Equal(y, z), t.Equal(x, z)
		q.required = append(q.required, t.Or(a.Not(), b.Not(), c), t.Or(a.Not(), b, c.Not()), t.Or(a, b.Not(), c.Not()))
	}
	return few
}

// triangles takes out one unknown text after the other, the least compared first, and compares with each other
// the texts that it was compared with. Only constants are left then, and those all differ.
func (q *Query) triangles() (all [][3]Term, few bool) {
	t, compared, limit := q.theory, map[Term][]Term{}, 0
	link := func(x, y Term) {
		if !slices.Contains(compared[x], y) {
			compared[x], compared[y] = append(compared[x], y), append(compared[y], x)
		}
	}
	for _, atom := range q.atoms {
		if x := atom.Args; q.equatesTexts(atom) {
			compared[x[0]], compared[x[1]] = append(compared[x[0]], x[1]), append(compared[x[1]], x[0])
			limit += trianglesPerEquality
		}
	}
	if limit > maxGrowth {
		return nil, false
	}
	empty := t.Text("")
	unknowns := slices.DeleteFunc(slices.Clone(q.terms), func(x Term) bool { return t.terms[x].isConst() || compared[x] == nil })
	for _, x := range unknowns {
		if compared[empty] != nil && t.terms[x].isNonZero() {
			link(x, empty)
		}
	}
	for len(unknowns) > 0 {
		via := slices.MinFunc(unknowns, func(x, y Term) int { return len(compared[x]) - len(compared[y]) })
		isVia := func(x Term) bool { return x == via }
		if n := len(compared[via]); len(all)+n*(n-1)/2 > min(limit, maxGrowth/8) || q.GaveUp() {
			return nil, false
		}
		for _, x := range compared[via] {
			compared[x] = slices.DeleteFunc(compared[x], isVia)
		}
		Pairs(q, compared[via], func(x, y Term) {
			if all = append(all, [3]Term{x, via, y}); !t.terms[x].isConst() || !t.terms[y].isConst() {
				link(x, y)
			}
		})
		unknowns = slices.DeleteFunc(unknowns, isVia)
	}
	return all, true
}
