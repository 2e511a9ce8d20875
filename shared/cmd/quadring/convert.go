package main

import (
	"github.com/spf13/cobra"

	"github.com/quadring/quadring/shared/format"
	"github.com/quadring/quadring/shared/format/export"
)

func init() { register(convertCommand) }

func convertCommand() *cobra.Command {
	var files fileReader
	var to *output
	command := &cobra.Command{
		Use: "convert FILE...", Short: "Print what an import would store, without joining a map", Args: cobra.MinimumNArgs(1),
		Example: "  quadring convert trees.csv\n  quadring convert parcels.shp -o parcels.kml",
		RunE: func(command *cobra.Command, args []string) error {
			write, err := to.writer(command.Context())
			if err != nil {
				return err
			}
			sets, err := files.read(command.Context(), args)
			if err != nil {
				return err
			}
			warnOfRepeatedIDs(sets)
			sets, _ = format.Together(sets)
			var all export.Layer
			for _, set := range sets {
				all.Features = append(all.Features, set.Features...)
			}
			return write(all)
		},
	}
	to = outputFlags(command.Flags())
	files.addFlags(command)
	return command
}
