// Package upgrade owns the one failure that only another build can get past.
package upgrade

import (
	"errors"
	"fmt"
)

// ErrNeeded is wrapped by every refusal of something that a newer build wrote.
var ErrNeeded = errors.New("update or reload")

// Refuse gives the error for a version that this build cannot read. The caller
// says what has it.
func Refuse(found, newest uint8) error {
	err := fmt.Errorf("format version %d and this build reads up to version %d", found, newest)
	if found > newest {
		err = fmt.Errorf("%w: %w", err, ErrNeeded)
	}
	return err
}
