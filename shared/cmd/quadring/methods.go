package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/quadring/quadring/shared/setting"
)

// methodsFlag adds --set, and lists the settings in the command's help.
func methodsFlag(command *cobra.Command, pairs *[]string) {
	command.Flags().StringSliceVar(pairs, "set", nil, "choose one of the map's methods, as `NAME=VALUE`")
	command.Long += "\n\nThe settings for --set. Each is on, off or a number; auto, the default, goes by the map's size:\n"
	for _, s := range setting.All {
		command.Long += fmt.Sprintf("\n  %-15s%s", s.Name, s.About)
	}
}

func parseMethods(pairs []string) (setting.Methods, error) {
	methods, err := setting.Parse(pairs)
	if err != nil {
		err = fmt.Errorf("%w: %w", errUsage, err)
	}
	return methods, err
}
