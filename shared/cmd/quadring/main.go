// Command quadring is a native peer, and the simulator's command line.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/quadring/quadring/shared/flagenv"
	"github.com/quadring/quadring/shared/peer"
	"github.com/quadring/quadring/shared/question"
)

// version is set by the Makefile.
var version = "dev"

const environment flagenv.Prefix = "QUADRING_"

// Exit codes.
const (
	exitError = 1 + iota
	exitUsage
	exitIncomplete
)

var errUsage = errors.New("wrong usage")

var commands = []func() *cobra.Command{newCommand, putCommand, simCommand}

// register adds a command. Each file calls it from its init function.
func register(command func() *cobra.Command) { commands = append(commands, command) }

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use: "quadring", Version: version, SilenceUsage: true, SilenceErrors: true,
		Long: "A shared map with no database server. Each command joins the map that its LINK names, does its work and leaves.\n\n" +
			"Every flag can come from the environment: --relay is " + environment.Variable("relay") + ". Keys and kept maps are in QUADRING_HOME,\n" +
			"or else in your config folder. The exit code is 1 on an error, 2 on wrong usage and 3 on an incomplete answer.",
		Example: `  LINK=$(quadring new --relay http://localhost:8080 --title Trees)
  quadring put "$LINK" trees.csv --layer trees
  quadring query "$LINK" --bbox 24,60,25,61
  quadring peer "$LINK" --keep`,
	}
	for _, build := range commands {
		command := build()
		complete(command)
		root.AddCommand(command)
	}
	return root
}

func main() { os.Exit(run()) }

func run() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// A second signal ends the process without waiting.
	context.AfterFunc(ctx, stop)
	root, parsed := rootCommand(), false
	root.PersistentPreRunE = func(command *cobra.Command, _ []string) error {
		err := cmp.Or(environment.Fill(command.Flags()), command.ValidateRequiredFlags(), command.ValidateFlagGroups())
		parsed = err == nil
		return err
	}
	err := root.ExecuteContext(ctx)
	if err == nil {
		return 0
	}
	warn(err)
	switch {
	case !parsed || errors.Is(err, errUsage) || errors.Is(err, question.ErrInvalid):
		return exitUsage
	case errors.Is(err, peer.ErrIncomplete):
		advise(err)
		return exitIncomplete
	case errors.Is(err, errPartlyWritten):
		return exitIncomplete
	}
	return exitError
}

func warn(err error) { progress.write(fmt.Sprintln("quadring:", err)) }
