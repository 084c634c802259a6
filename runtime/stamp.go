package runtime

import (
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
)

// Which indexes are kept depends on the spec, so a listing has to know that all writers have kept the ones it needs.
// Each writer leaves the stamp of its own in a set, and an index is trusted only while that set holds no other.
// That says nothing of ordinary objects, which can be older than any stamp. Their indexes are trusted only
// once TrustedBuildIndexes has added its mark.
const (
	builtMark    = " built"
	buildingMark = " building"
)

func (s *Schema) makeStamp() string {
	if !slices.ContainsFunc(s.definitions, func(d *LayerDefinition) bool { return d.declaration.Created }) {
		return ""
	}
	var needed []string
	for _, steps := range s.routes {
		for _, step := range steps {
			for _, f := range step.fields {
				if f != nil {
					needed = append(needed, f.name)
				}
			}
			if step.needsBuilding() && step.Role != "" {
				needed = append(needed, layout.FieldName(step.def.pattern, nil)+"roles")
			}
		}
	}
	slices.Sort(needed)
	sum := sha256.Sum256([]byte(strings.Join(slices.Compact(needed), "\n")))
	return hex.EncodeToString(sum[:16])
}

// stampSlot is nil unless def's schema lists something.
func (s *snapshot) stampSlot(def *LayerDefinition) *slot {
	if def.schema == nil || def.schema.stamp == "" {
		return nil
	}
	return s.policy(layout.Stamps(def.bucket))
}

func (s *snapshot) wantStamp(def *LayerDefinition) {
	if stamps := s.stampSlot(def); stamps != nil {
		s.want(stamps)
	}
}

// stamp records that data is written under def's schema.
func (s *snapshot) stamp(def *LayerDefinition) error {
	stamps := s.stampSlot(def)
	if stamps == nil {
		return nil
	}
	err := s.need(stamps)
	if err == nil && !contains(stamps.value.Strings, def.schema.stamp) {
		s.write(stamps, crdt.Add{def.schema.stamp})
	}
	return err
}

// trusts reports whether the indexes that a step reads are complete, given the stored stamps.
func (s *Schema) trusts(step *step, stamps []string) bool {
	if step.needsBuilding() && !contains(stamps, s.stamp+builtMark) {
		return false
	}
	foreign := slices.ContainsFunc(stamps, func(stamp string) bool { return stamp != s.stamp && stamp != s.stamp+builtMark })
	return !foreign || !step.followsField()
}
