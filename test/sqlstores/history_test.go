package sqlstores

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/test/sqlstores/app"
)

// A history is what a few transactions on one small world were told, and what they left behind.
type history struct {
	names names
	start world
	calls []call
	// end has what the admin is shown of each folder afterwards, or "" if it is not live.
	end [mostFolders]string
}

type call struct {
	user int
	ops  []op
	app.Response
	// began and ended count events, so they order the calls that did not overlap.
	began, ended int64
}

// A theme is a choice of verbs that tend to meet, since among all verbs one kind of race would be rare.
type theme struct {
	name  string
	verbs []app.Verb
	// roles are those that are granted and revoked.
	roles []int
}

var themes = []theme{
	{"roles", []app.Verb{app.Revoke, app.Revoke, app.Revoke, app.Edit}, []int{owner}},
	{"absent rows", []app.Verb{app.Grant}, []int{banned}},
	{"loops", []app.Verb{app.Move}, []int{owner}},
	{"holders", []app.Verb{app.Seat, app.Seat, app.Resign}, []int{owner}},
	{"listings", []app.Verb{app.Tally, app.Create}, []int{owner}},
	{"all", []app.Verb{app.Create, app.Destroy, app.Move, app.Move, app.Rename, app.Edit, app.Grant, app.Grant, app.Revoke, app.Revoke,
		app.Show, app.Resign, app.Seat, app.Tally}, []int{owner, viewer, banned}},
}

const (
	firstFolders = 4
	callsAtOnce  = 8
)

// record makes a new world, and runs random transactions on it, spread over the servers. Unless serially is set, they overlap.
func record(t *testing.T, servers []server, th theme, seed uint64, serially bool) *history {
	t.Helper()
	random, h := rand.New(rand.NewPCG(seed, 0)), new(history)
	h.plant(t, servers[0])
	h.draw(random, th)
	var events atomic.Int64
	var running sync.WaitGroup
	for i := range h.calls {
		c := &h.calls[i]
		request := app.Request{User: h.names.users[c.user]}
		for _, o := range c.ops {
			request.Steps = append(request.Steps, h.names.step(o))
		}
		if !serially {
			request.Pause = time.Duration(random.IntN(4000)) * time.Microsecond
		}
		running.Go(func() {
			c.began = events.Add(1)
			c.Response = servers[i%len(servers)].Do(t.Context(), request)
			c.ended = events.Add(1)
		})
		if serially {
			running.Wait()
		}
	}
	running.Wait()
	for _, c := range h.calls {
		if c.Err != "" && !c.Refused {
			t.Fatalf("seed %d: %v failed: %s", seed, c.ops, c.Err)
		}
		for i, o := range c.ops {
			if o.verb == app.Create && c.Err == "" {
				h.names.folders[o.folder] = c.Shown[i]
			}
		}
	}
	for at, id := range h.names.folders {
		if id == "" {
			continue
		}
		if seen := servers[0].Do(t.Context(), by(app.Admin, app.Step{Verb: app.Show, Folder: id})); seen.Err == "" {
			h.end[at] = seen.Shown[0]
		} else if !seen.Refused {
			t.Fatal(seen.Err)
		}
	}
	return h
}

// plant stores two trees of two folders. Everyone owns both tops, and the first user made all.
func (h *history) plant(t *testing.T, s server) {
	t.Helper()
	prefix := storetest.FreshName()[:8]
	for user := range users {
		h.names.users[user] = fmt.Sprint(prefix, user)
	}
	first := h.names.users[0]
	copy(h.names.folders[:], must(t, s, by(first, slices.Repeat([]app.Step{{Verb: app.Create}}, firstFolders)...)).Shown)
	for at := range firstFolders {
		h.start.apply(&h.names, 0, op{verb: app.Create, folder: at, other: none})
	}
	var steps []app.Step
	for top := range 2 {
		for _, o := range []op{{app.Grant, top, owner, 1}, {app.Grant, top, owner, 2}, {app.Move, top + 2, owner, top}} {
			h.start.apply(&h.names, 0, o)
			steps = append(steps, h.names.step(o))
		}
	}
	must(t, s, by(first, steps...))
}

func (h *history) draw(random *rand.Rand, th theme) {
	folders := firstFolders
	for range callsAtOnce {
		c := call{user: random.IntN(users)}
		for range 1 + random.IntN(3)/2 {
			o := op{th.verbs[random.IntN(len(th.verbs))], random.IntN(firstFolders), th.roles[random.IntN(len(th.roles))], random.IntN(users)}
			switch o.verb {
			case app.Create:
				o.folder, o.other = folders, o.folder
				folders++
			case app.Move:
				o.other = random.IntN(firstFolders+1) - 1
			case app.Rename:
				o.other = 1 + random.IntN(1000)
			default:
			}
			c.ops = append(c.ops, o)
			// Two creates race only if each has listed first.
			if o.verb == app.Create && slices.Contains(th.verbs, app.Tally) && random.IntN(2) == 0 {
				c.ops = slices.Insert(c.ops, 0, op{verb: app.Tally})
			}
		}
		h.calls = append(h.calls, c)
	}
}

// serial reports whether some order of the calls, one after another, explains every answer and the end.
// That includes the refusals. A call that ended before another began must come first.
func (h *history) serial() bool {
	type position struct {
		done  uint
		world world
	}
	tried := map[position]bool{}
	var search func(position) bool
	search = func(at position) bool {
		if at.done == 1<<len(h.calls)-1 {
			return h.endsIn(&at.world)
		}
		if tried[at] {
			return false
		}
		tried[at] = true
		for i, c := range h.calls {
			if at.done&(1<<i) != 0 || !h.mayComeNext(c, at.done) {
				continue
			}
			if next, fits := h.replay(at.world, c); fits && search(position{at.done | 1<<i, next}) {
				return true
			}
		}
		return false
	}
	return search(position{world: h.start})
}

func (h *history) mayComeNext(c call, done uint) bool {
	for i, other := range h.calls {
		if done&(1<<i) == 0 && other.ended < c.began {
			return false
		}
	}
	return true
}

// replay runs a call on the model, and reports whether the store gave the same answers.
func (h *history) replay(before world, c call) (after world, fits bool) {
	after = before
	for i, o := range c.ops {
		shown, allowed := after.apply(&h.names, c.user, o)
		if !allowed {
			return before, c.Refused && len(c.Shown) == i
		}
		// A refused call's new folders are not among the names.
		if i >= len(c.Shown) || !c.Refused && shown != c.Shown[i] {
			return before, false
		}
	}
	return after, !c.Refused
}

func (h *history) endsIn(w *world) bool {
	for at, shown := range h.end {
		if w[at].live != (shown != "") || w[at].live && shown != w.show(&h.names, at, true) {
			return false
		}
	}
	return true
}

func (h *history) String() string {
	var text strings.Builder
	for _, c := range h.calls {
		fmt.Fprintf(&text, "%2d to %2d: user%d %v, in %d attempts: %q %s\n", c.began, c.ended, c.user, c.ops, c.Attempts, c.Shown, c.Err)
	}
	var numbers []string
	for at, id := range h.names.folders {
		if id != "" {
			fmt.Fprintf(&text, "folder%d ends as %q\n", at, h.end[at])
			numbers = append(numbers, id, fmt.Sprint("folder", at))
		}
	}
	for user, name := range h.names.users {
		numbers = append(numbers, name, fmt.Sprint("user", user))
	}
	return strings.NewReplacer(numbers...).Replace(text.String())
}
