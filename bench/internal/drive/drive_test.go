package drive

import (
	"context"
	"strings"
	"testing"
)

func TestEnginesGiveTheRightAnswers(t *testing.T) {
	d := New(2, 1)
	agree := func(all []Contender) error {
		if len(all) != 2 {
			t.Errorf("got %d engines", len(all))
		}
		for _, kind := range d.Kinds(40, 3, 1) {
			for _, engine := range all {
				for _, ask := range kind.Questions {
					if err := ask(t.Context(), engine); err != nil {
						t.Errorf("%s: %s: %v", engine.Name, kind.Name, err)
					}
				}
				if err := kind.Questions[0](t.Context(), liar{engine}); err == nil || !strings.Contains(err.Error(), "wrong answer") {
					t.Errorf("%s: %s: a wrong answer gave %v", engine.Name, kind.Name, err)
				}
			}
		}
		return nil
	}
	if err := d.InMemory(t.Context(), agree); err != nil {
		t.Error(err)
	}
	if err := d.OnSQLite(t.Context(), t.TempDir(), agree); err != nil {
		t.Error(err)
	}
}

// liar turns checks round, and lists one document twice in place of another.
type liar struct{ Engine }

func (l liar) MayView(ctx context.Context, user, doc string) (bool, error) {
	allowed, err := l.Engine.MayView(ctx, user, doc)
	return !allowed, err
}

func (l liar) Viewable(ctx context.Context, user string) ([]string, error) {
	ids, err := l.Engine.Viewable(ctx, user)
	if len(ids) > 1 {
		ids[0] = ids[1]
	}
	return ids, err
}
