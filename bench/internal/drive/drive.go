// Package drive puts the same documents, folders and teams into acgen and into OpenFGA, and asks both who may view what.
package drive

import (
	"fmt"
	"math/rand/v2"
	"slices"
)

// The data grows by whole departments, so that what one user can reach stays the same.
const (
	// DocsPerDepartment is the smallest size of a drive.
	DocsPerDepartment = 2500

	// A department has a binary tree of folders, 8 deep, and a tree of teams, 3 deep, with four subteams to a team.
	foldersEach, teamsEach, subteams = 1<<8 - 1, 1 + 4 + 16, 4
	membersEach, guestsEach          = 200, 50

	none = -1
)

// Drive is the data. Its parts refer to each other by their places in these lists, and parents come before their children.
type Drive struct {
	users   []user
	teams   []team
	folders []folder
	docs    []doc
}

type user struct {
	id    string
	teams []int
}

type team struct {
	id     string
	parent int
}

// The ids of folders and documents are empty until acgen has made them.
type folder struct {
	id             string
	parent         int
	viewers, teams []int
}

type doc struct {
	id             string
	folder, viewer int
}

// New makes a drive of so many departments.
func New(departments int, seed uint64) *Drive {
	d, random := new(Drive), rand.New(rand.NewPCG(seed, 0))
	for range departments {
		d.addDepartment(random)
	}
	// Some work crosses departments.
	for i := range d.folders {
		if i%foldersEach >= 15 && random.IntN(10) == 0 {
			d.folders[i].teams = append(d.folders[i].teams, random.IntN(len(d.teams)))
		}
	}
	for i := range d.docs {
		if random.IntN(10) == 0 {
			d.docs[i].viewer = random.IntN(len(d.users))
		}
	}
	return d
}

func (d *Drive) addDepartment(random *rand.Rand) {
	top, root := len(d.teams), len(d.folders)
	d.teams = append(d.teams, team{id: fmt.Sprint("t", top), parent: none})
	for i := 1; i < teamsEach; i++ {
		d.teams = append(d.teams, team{id: fmt.Sprint("t", top+i), parent: top + (i-1)/subteams})
	}
	d.folders = append(d.folders, folder{parent: none, teams: []int{top}})
	for i := 1; i < foldersEach; i++ {
		d.folders = append(d.folders, folder{parent: root + (i-1)/2})
	}
	for range DocsPerDepartment {
		d.docs = append(d.docs, doc{folder: root + random.IntN(foldersEach), viewer: none})
	}
	for range membersEach {
		lowest := top + 1 + subteams + random.IntN(subteams*subteams)
		d.users = append(d.users, user{id: fmt.Sprint("u", len(d.users)), teams: []int{lowest}})
	}
	for range guestsEach {
		sixthLevel := &d.folders[root+31+random.IntN(32)]
		sixthLevel.viewers = append(sixthLevel.viewers, len(d.users))
		d.users = append(d.users, user{id: fmt.Sprint("u", len(d.users))})
	}
}

// shared says whether a folder itself is shared with a user.
func (d *Drive) shared(f *folder, user int) bool {
	for _, t := range d.users[user].teams {
		for ; t != none; t = d.teams[t].parent {
			if slices.Contains(f.teams, t) {
				return true
			}
		}
	}
	return slices.Contains(f.viewers, user)
}

// mayView is the right answer, worked out without either engine.
func (d *Drive) mayView(user, doc int) bool {
	for f := d.docs[doc].folder; f != none; f = d.folders[f].parent {
		if d.shared(&d.folders[f], user) {
			return true
		}
	}
	return d.docs[doc].viewer == user
}

// viewable returns the ids of all the documents that a user may view.
func (d *Drive) viewable(user int) (ids []string) {
	open := make([]bool, len(d.folders))
	for i, f := range d.folders {
		open[i] = f.parent != none && open[f.parent] || d.shared(&f, user)
	}
	for _, doc := range d.docs {
		if open[doc.folder] || doc.viewer == user {
			ids = append(ids, doc.id)
		}
	}
	return ids
}
