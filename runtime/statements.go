package runtime

import (
	"errors"

	"github.com/acgregate/acgen/runtime/internal/attempt"
)

func init() { attempt.Of = func(tx any) attempt.Tx { return tx.(sharer).statements() } }

type sharer interface{ statements() attempt.Tx }

func (t *Tx[C]) statements() attempt.Tx { return statements[C]{t} }

// statements is how sqlstore.SQL lets the application's own statements into a transaction.
type statements[C any] struct{ *Tx[C] }

var errStatementInMay = errors.New("no SQL statement can run inside May, which writes nothing")

func (s statements[C]) Link() (*attempt.Link, error) {
	return s.link, s.calling(func() error {
		if v, ok := s.store.(*view); ok {
			return v.settle(s.ctx)
		}
		return nil
	})
}

func (s statements[C]) Run(statement func() error) error {
	return s.writing(func() error {
		if s.trial != nil {
			return errStatementInMay
		}
		return statement()
	})
}
