// Package flagenv owns the rule by which the environment stands in for a command's flags.
package flagenv

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"
)

// Prefix starts the names of one program's variables.
type Prefix string

// Variable names a flag's variable.
func (p Prefix) Variable(flag string) string {
	return string(p) + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// Fill sets each flag that was not given from its variable, unless that is empty.
func (p Prefix) Fill(flags *pflag.FlagSet) (err error) {
	flags.VisitAll(func(flag *pflag.Flag) {
		variable := p.Variable(flag.Name)
		value := os.Getenv(variable)
		if value == "" || flag.Changed || flag.Name == "help" || flag.Name == "version" {
			return
		}
		if problem := flags.Set(flag.Name, value); problem != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", variable, problem))
		}
	})
	return err
}
