package typed

import "errors"

// ErrContested reports that an mvregister holds differing values, which were assigned concurrently.
var ErrContested = errors.New("the register holds several concurrent values")

// One picks the value from what a read of an mvregister gave. If the register is unset, set is false.
// If it holds several values, the error is ErrContested.
func One[T Scalar](values []T) (value T, set bool, err error) {
	switch len(values) {
	case 0:
		return value, false, nil
	case 1:
		return values[0], true, nil
	}
	return value, false, ErrContested
}

// ReadOne is Read followed by One.
func (r MVRegister[T]) ReadOne() (value T, set bool, err error) {
	values, err := r.Read()
	if err != nil {
		return value, false, err
	}
	return One(values)
}
