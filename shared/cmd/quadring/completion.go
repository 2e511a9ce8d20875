package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/quadring/quadring/shared/format/export"
	"github.com/quadring/quadring/shared/setting"
)

// complete teaches the shell a command's closed choices, and that a link is no file.
func complete(command *cobra.Command) {
	choices := map[string][]string{
		"role": {"viewer", "contributor", "moderator", "owner"},
		"how":  {"intersects", "within", "nearest"}, "coordinates": {"swap", "wrap", "keep"}, "author": {"me"},
	}
	for _, format := range export.Formats {
		choices["format"] = append(choices["format"], format.Name)
	}
	for _, s := range setting.All {
		choices["set"] = append(choices["set"], cobra.CompletionWithDesc(s.Name+"=", s.About))
	}
	for flag, values := range choices {
		directive := cobra.ShellCompDirectiveNoFileComp
		if flag == "set" {
			directive |= cobra.ShellCompDirectiveNoSpace
		}
		if command.Flag(flag) != nil {
			cobra.CheckErr(command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, directive)))
		}
	}
	if command.ValidArgs != nil || command.ValidArgsFunction != nil {
		return
	}
	command.ValidArgsFunction = func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		if !strings.Contains(command.Use, "FILE") || len(args) == 0 && strings.Contains(command.Use, "LINK") {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return nil, cobra.ShellCompDirectiveDefault
	}
}

// completeAfterLink offers the words that may follow a command's link.
func completeAfterLink(words ...string) cobra.CompletionFunc {
	return func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		if len(args) != 1 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return words, cobra.ShellCompDirectiveNoFileComp
	}
}
