package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quadring/quadring/shared/format/export"
	"github.com/quadring/quadring/shared/format/geojson"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/peer"
	"github.com/quadring/quadring/shared/question"
)

func init() { register(pairsCommand) }

func pairsCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "join LINK --layer LAYER --with LAYER", Short: "Pair features with those of another layer", Args: cobra.ExactArgs(1),
		Example: "  quadring join LINK --layer deaths --with pumps --how nearest --sum Count --format csv",
	}
	flags := command.Flags()
	selected, out := selectionFlags(flags), outputFlags(flags)
	var j question.Join
	flags.StringVar(&j.Right, "with", "", "the `LAYER` that the partners come from")
	flags.StringVar((*string)(&j.How), "how", string(question.Intersects), "intersects, within (--distance) or nearest")
	flags.Float64Var(&j.Distance, "distance", 0, "the `METRES` for --how within")
	count := flags.Bool("count", false, "give each partner once with its number of pairs, the most first")
	sum := flags.String("sum", "", "like --count, and rank by the total of this `PROPERTY`")
	cobra.CheckErr(command.MarkFlagRequired("with"))
	command.RunE = func(command *cobra.Command, args []string) (err error) {
		if j.Left, err = selected.question(); err != nil {
			return err
		}
		write, err := out.writer(command.Context())
		if err = cmp.Or(err, j.Validate()); err != nil {
			return err
		}
		return withLink(command.Context(), args[0], func(p *peer.Peer) error {
			meter := progress.meter("pairing")
			joined, err := p.Join(command.Context(), j)
			meter.clear()
			if err == nil && len(joined.Unread) > 0 {
				err = incomplete(joined.Reason)
			}
			if err != nil {
				return fmt.Errorf("nothing was written: %w", err)
			}
			if !*count && *sum == "" {
				return write(export.Layer{Name: j.Left.Layer, Features: withPartners(joined)})
			}
			partners, err := ranked(joined, *sum)
			if err != nil {
				return err
			}
			return write(export.Layer{Name: j.Right, Features: partners})
		})
	}
	return command
}

// withPartners gives the left feature of each pair, with its partner's properties added.
func withPartners(joined peer.Joined) (features []geo.Feature) {
	slices.SortStableFunc(joined.Pairs, func(a, b question.Pair[index.Hit]) int { return byID(a.Left, b.Left) })
	for _, pair := range joined.Pairs {
		members := fmt.Appendf(nil, `"join_id":%s,"join_metres":%v`, geojson.AppendID(nil, pair.Right.ID()), math.Round(pair.Distance*100)/100)
		for key, value := range pair.Right.Feature().Members() {
			members = fmt.Appendf(members, `,"partner_%s:%s`, key[1:], value)
		}
		features = append(features, withMembers(pair.Left.Feature(), members))
	}
	return features
}

// ranked gives each partner once, with its number of pairs and, if a property is
// named, the total of that among its left features.
func ranked(joined peer.Joined, property string) (features []geo.Feature, err error) {
	type tally struct {
		index.Hit
		count int
		sum   float64
	}
	var tallies []*tally
	byKey, numbers := map[string]*tally{}, 0
	for _, pair := range joined.Pairs {
		key := pair.Right.Key()
		if byKey[key] == nil {
			byKey[key] = &tally{Hit: pair.Right}
			tallies = append(tallies, byKey[key])
		}
		if byKey[key].count++; property == "" {
			continue
		}
		text, _ := pair.Left.Feature().Property(property)
		if value, err := strconv.ParseFloat(strings.Trim(string(text), `"`), 64); err == nil && math.Abs(value) < 1e300 {
			byKey[key].sum += value
			numbers++
		}
	}
	if property != "" && numbers == 0 && len(tallies) > 0 {
		return nil, fmt.Errorf("--sum: no paired feature has a number in %q", property)
	}
	slices.SortFunc(tallies, func(a, b *tally) int {
		return cmp.Or(cmp.Compare(b.sum, a.sum), b.count-a.count, byID(a.Hit, b.Hit))
	})
	for _, t := range tallies {
		members := fmt.Appendf(nil, `"join_count":%d`, t.count)
		if property != "" {
			members = strconv.AppendFloat(append(members, `,"join_sum":`...), t.sum, 'f', -1, 64)
		}
		features = append(features, withMembers(t.Feature(), members))
	}
	return features, nil
}

func withMembers(f geo.Feature, members []byte) geo.Feature {
	if len(f.Properties) > len("{}") {
		f.Properties = fmt.Appendf(nil, "%s,%s}", f.Properties[:len(f.Properties)-1], members)
	} else {
		f.Properties = fmt.Appendf(nil, "{%s}", members)
	}
	return f
}
