package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"

	"github.com/quadring/quadring/shared/sim"
)

// reproduce prints an experiment's finding, and draws it if svg names a file.
func reproduce(ctx context.Context, name string, options sim.Options, asJSON bool, svg string) error {
	var found sim.Finding
	finished := make(chan error, 1)
	meter := progress.meter(name)
	go func() {
		var err error
		found, err = sim.Reproduce(name, options)
		finished <- err
	}()
	select {
	case <-ctx.Done():
		meter.clear()
		return ctx.Err()
	case err := <-finished:
		if meter.clear(); err != nil {
			return err
		}
	}
	if asJSON {
		if err := json.NewEncoder(os.Stdout).Encode(found); err != nil {
			return err
		}
	} else {
		printFinding(found)
	}
	if svg == "" {
		return nil
	}
	return os.WriteFile(svg, []byte(found.Plot.SVG()), 0o644)
}

func printFinding(found sim.Finding) {
	for _, table := range found.Tables {
		fmt.Println(table.Text())
	}
	for _, target := range found.Targets {
		fmt.Printf("%s: %s: %s\n", map[bool]string{true: "met", false: "MISSED"}[target.Met], target.Aim, target.Measured)
	}
	for _, remark := range found.Remarks {
		fmt.Printf("\n%s\n", remark)
	}
}
