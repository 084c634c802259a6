package layout

import (
	"errors"
	"fmt"
	"maps"
	"testing"

	"github.com/acgregate/acgen/runtime/crdt"
)

func TestNothingSharesAPlace(t *testing.T) {
	texts := []string{"", "a", "1", "a,", ",a", "1:a,", "1:a,a", "a/a", "%2F", "\x00", ":", "data:", "perm:", "excl:a"}
	owners := map[[2]string]string{}
	claim := func(stored crdt.Object, owner ...string) {
		at, name := [2]string{stored.Bucket, stored.Key}, fmt.Sprintf("%q", owner)
		if other, taken := owners[at]; taken {
			t.Fatalf("%s and %s are both stored at %q", name, other, at)
		}
		owners[at] = name
	}
	for _, bucket := range texts {
		for _, key := range texts {
			object := crdt.Object{Bucket: bucket, Key: key}
			claim(Data(object), "data", bucket, key)
			for _, user := range texts {
				claim(Permissions(object, user), "permissions", bucket, key, user)
				for _, role := range texts {
					claim(Exclusives(bucket, key, role, user), "holdings", bucket, key, role, user)
				}
			}
		}
	}
}

func TestConcurrentSetsCombine(t *testing.T) {
	for _, c := range []struct {
		sets []string
		want Roles
	}{
		{nil, Roles{}},
		{[]string{"1"}, Roles{}},
		{[]string{"1 a ?b"}, Roles{"a": true, "b": false}},
		{[]string{"1 a b", "1 a c"}, Roles{"a": true, "b": false, "c": false}},
		{[]string{"1 a", "1 a"}, Roles{"a": true}},
		{[]string{"1 a", "1 ?a"}, Roles{"a": false}},
		{[]string{"1 a", "1"}, Roles{"a": false}},
	} {
		if got, err := DecodeRoles(c.sets); err != nil || !maps.Equal(got, c.want) {
			t.Errorf("%q = %v, %v; want %v", c.sets, got, err, c.want)
		}
	}
}

func TestDamagedSetIsAnError(t *testing.T) {
	for _, set := range []string{"", "admin", "2 admin", "1 ", "1  a", "1 a a", "1 a ?a", "1 b a", "1 ??a", "1 ?", "11"} {
		if _, err := DecodeRoles([]string{"1 a", set}); !errors.Is(err, ErrUnreadable) {
			t.Errorf("%q gives %v", set, err)
		}
	}
}

func FuzzRoles(f *testing.F) {
	f.Add("1 admin ?banned", "1 admin tutor")
	f.Fuzz(func(t *testing.T, a, b string) {
		first, errA := DecodeRoles([]string{a})
		second, errB := DecodeRoles([]string{b})
		if errA == nil && first.Encode() != a {
			t.Fatalf("%q is a second spelling of %q", a, first.Encode())
		}
		both, err := DecodeRoles([]string{a, b})
		if (err == nil) != (errA == nil && errB == nil) {
			t.Fatalf("together: %v; apart: %v and %v", err, errA, errB)
		}
		for role, held := range both {
			if held != (first[role] && second[role]) {
				t.Fatalf("%q and %q make %s held: %v", a, b, role, held)
			}
		}
	})
}

func TestOnlyOneCreationIsLive(t *testing.T) {
	a, b := CreatedOnce("a"), CreatedOnce("b")
	for _, life := range [][]string{{Created}, {a}} {
		if !Live(life) {
			t.Errorf("%q is not live", life)
		}
	}
	for _, life := range [][]string{nil, {Destroyed}, {a, Destroyed}, {a, b}, {Created, a}, {"createdX"}} {
		if Live(life) {
			t.Errorf("%q is live", life)
		}
	}
}
