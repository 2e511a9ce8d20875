package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/quadring/quadring/shared/internal/bytesize"
	"github.com/quadring/quadring/shared/peer"
)

func init() { register(onlineCommand) }

func onlineCommand() *cobra.Command {
	return &cobra.Command{
		Use: "online LINK on|off", Short: "Have the relay's keeper service keep a map online, or delete its copy", Args: cobra.ExactArgs(2),
		Long: "Have the relay's keeper service keep a map online, or delete its copy. It takes the owner's link or device.\n\n" +
			"With on, the map's links open it at any time, and whoever runs the keeper can read it while it is in use.\n" +
			"With off, this device first copies the whole map. If it cannot, nothing is deleted.",
		Example: "  quadring online LINK on", ValidArgsFunction: completeAfterLink("on", "off"),
		RunE: func(command *cobra.Command, args []string) error {
			on := args[1] == "on"
			if !on && args[1] != "off" {
				return fmt.Errorf("%w: say on or off, not %.40q", errUsage, args[1])
			}
			return withLink(command.Context(), args[0], func(p *peer.Peer) error { return setOnline(command.Context(), p, on) })
		},
	}
}

func setOnline(ctx context.Context, p *peer.Peer, on bool) error {
	meter := progress.meter("copying the map")
	err := p.SetOnline(ctx, on)
	if meter.clear(); err != nil {
		return err
	}
	if on {
		fmt.Fprintln(os.Stderr, "the keeper has the map, and whoever runs it can read the map while it is in use")
	} else {
		fmt.Fprintln(os.Stderr, "no keeper service has the map")
	}
	return nil
}

// warnPercent is how much of its quota a map may take before its owner is warned.
const warnPercent = 80

// warnOfKeeper says what a command's own output does not: that its writes have not reached the keeper, or soon will not.
func warnOfKeeper(p *peer.Peer) {
	status, _ := p.Status() // A peer that has closed has nothing to tell.
	switch online := status.Online; {
	case status.KeeperRefusal != "":
		warn(errors.New(status.KeeperRefusal))
	case online == nil:
	case online.State == "away":
		warn(errors.New("the map's keeper is away: it gets this device's writes when both are online again"))
	case online.Quota > 0 && online.Bytes >= online.Quota/100*warnPercent && p.Invitation().Role == peer.Owner:
		warn(fmt.Errorf("the map takes %s of the %s that its keeper has room for", bytesize.Size(online.Bytes), bytesize.Size(online.Quota)))
	}
}
