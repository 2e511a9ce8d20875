package main

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/peer"
)

func init() { register(statusesCommand) }

func statusesCommand() *cobra.Command {
	var edit statusEdit
	command := &cobra.Command{
		Use: "statuses LINK [NAME[=#RRGGBB]...]", Short: "List the statuses that moderators can give, or add, rename and drop some", Args: cobra.MinimumNArgs(1),
		Long: "List the statuses that moderators can give, with their colours. Changing them takes the owner's link or device.\n\n" +
			"Each NAME is added, or gets its new colour. Features keep a status that is renamed, and lose one that is dropped.",
		Example: "  quadring statuses LINK\n  quadring statuses LINK Seen 'Fixed=#2e7d32'\n  quadring statuses LINK --rename Fixed=Mended --drop Seen",
		RunE: func(command *cobra.Command, args []string) error {
			ctx, join := command.Context(), withMapOrCopy
			edit.add = args[1:]
			changes := len(edit.add)+len(edit.rename)+len(edit.drop) > 0
			if changes {
				join = withLink
			}
			return join(ctx, args[0], func(p *peer.Peer) error {
				settings, err := readSettings(ctx, p)
				if err != nil {
					return err
				}
				if changes {
					if err := needRole(p, identity.Owner); err != nil {
						return err
					} else if settings.Statuses, err = edit.apply(settings.Statuses); err != nil {
						return err
					} else if err := p.Configure(ctx, settings); err != nil {
						return err
					}
				}
				for _, status := range settings.Statuses {
					fmt.Printf("%s\t%s\n", printable(status.Name), printable(status.Colour))
				}
				if !changes {
					return nil
				}
				return warnIfAlone(p, "the change stays")
			})
		},
	}
	command.Flags().StringArrayVar(&edit.rename, "rename", nil, "give a status another name, as `OLD=NEW`; may be repeated")
	command.Flags().StringArrayVar(&edit.drop, "drop", nil, "take the status `NAME` off the list; may be repeated")
	return command
}

// statusEdit is the changes to a map's list.
type statusEdit struct{ drop, rename, add []string }

var hexColour = regexp.MustCompile(`^#[0-9a-fA-F]{6}$`)

// apply leaves the limits to Configure.
func (e statusEdit) apply(list []peer.ReportStatus) ([]peer.ReportStatus, error) {
	list = slices.Clone(list)
	for _, name := range e.drop {
		i, err := findStatus(list, name)
		if err != nil {
			return nil, err
		}
		list = slices.Delete(list, i, i+1)
	}
	for _, pair := range e.rename {
		old, name, isPair := strings.Cut(pair, "=")
		if !isPair {
			return nil, fmt.Errorf("%w: --rename takes OLD=NEW, not %.80q", errUsage, pair)
		}
		i, err := findStatus(list, old)
		if err != nil {
			return nil, err
		}
		list[i].Name = strings.TrimSpace(name)
	}
	for _, text := range e.add {
		name, colour, coloured := strings.Cut(text, "=")
		if name = strings.TrimSpace(name); coloured && !hexColour.MatchString(colour) {
			return nil, fmt.Errorf("%w: a colour is written as #2e7d32, not %.40q", errUsage, colour)
		}
		i, err := findStatus(list, name)
		if err != nil {
			i, list = len(list), append(list, peer.ReportStatus{ID: freeStatusID(list, name), Name: name})
		}
		if coloured {
			list[i].Colour = strings.ToLower(colour)
		}
	}
	if slices.Contains(statusNames(list), "") {
		return nil, fmt.Errorf("%w: a status needs a name", errUsage)
	}
	return list, nil
}

// freeStatusID follows from the name, so that a status which was dropped by mistake can be added again.
func freeStatusID(list []peer.ReportStatus, name string) string {
	for n := 0; ; n++ {
		id := fmt.Sprintf("%.6x", sha256.Sum256(fmt.Append(nil, n, " ", name)))
		if !slices.ContainsFunc(list, func(s peer.ReportStatus) bool { return s.ID == id }) {
			return id
		}
	}
}

func findStatus(list []peer.ReportStatus, name string) (int, error) {
	names := statusNames(list)
	if i := slices.Index(names, name); i >= 0 {
		return i, nil
	} else if len(list) == 0 {
		return 0, errors.New(`the map has no statuses: its owner adds them with "quadring statuses LINK NAME..."`)
	}
	return 0, fmt.Errorf("the map has no status %.80q, only %q", name, names)
}

func statusNames(list []peer.ReportStatus) (names []string) {
	for _, status := range list {
		names = append(names, status.Name)
	}
	return names
}
