package main

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/quadring/quadring/shared/format/export"
	"github.com/quadring/quadring/shared/index"
	"github.com/quadring/quadring/shared/peer"
)

func init() {
	register(replyCommand)
	register(repliesCommand)
}

// featureFlags gives a function that finds the key of the one feature with an id.
func featureFlags(flags *pflag.FlagSet) func(ctx context.Context, p *peer.Peer, id string) (key string, err error) {
	layer, author := flags.String("layer", "", "the feature's `LAYER`, if several have its id"), flags.String("author", "", authorUsage)
	return func(ctx context.Context, p *peer.Peer, id string) (string, error) {
		hits, err := choice{asked: peer.Question{Layer: *layer}, author: *author, ids: []string{id}}.find(ctx, p)
		if err != nil {
			return "", err
		}
		return hits[0].Key(), nil
	}
}

func replyCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "reply LINK ID TEXT", Short: "Answer a feature, in at most 1,000 characters", Args: cobra.ExactArgs(3),
		Example: "  quadring reply LINK 17 Thanks!",
	}
	find := featureFlags(command.Flags())
	command.RunE = func(command *cobra.Command, args []string) error {
		ctx := command.Context()
		return withLink(ctx, args[0], func(p *peer.Peer) error {
			key, err := find(ctx, p, args[1])
			if err == nil {
				err = p.Reply(ctx, key, args[2])
			}
			if err != nil {
				return err
			}
			fmt.Fprintln(os.Stderr, "stored the reply")
			return warnIfAlone(p, "the reply stays")
		})
	}
	return command
}

func repliesCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "replies LINK ID", Short: "List the replies to a feature: the time, author, role and text of each", Args: cobra.ExactArgs(2),
		Example: "  quadring replies LINK 17\n  quadring replies LINK 17 --layer streets --json",
	}
	find := featureFlags(command.Flags())
	hidden := command.Flags().Bool("hidden", false, "include what moderators have hidden")
	asJSON := command.Flags().Bool("json", false, "print JSON, with whole keys and the texts exactly as written")
	command.RunE = func(command *cobra.Command, args []string) error {
		ctx := command.Context()
		return withMapOrCopy(ctx, args[0], func(p *peer.Peer) error {
			key, err := find(ctx, p, args[1])
			if err != nil {
				return err
			}
			thread, err := p.Replies(ctx, key, *hidden)
			if err != nil {
				return err
			}
			if *asJSON {
				fmt.Println(printableJSON(peer.ThreadJSON(thread)))
			} else {
				printReplies(repliesOf(thread))
			}
			if thread.Reason != "" {
				return incomplete(string(thread.Reason))
			}
			return nil
		})
	}
	return command
}

// printReplies keeps each to one line, so that no text can pass for another's reply.
func printReplies(replies []export.Reply) {
	for _, r := range replies {
		if r.Hidden {
			r.Role += " (hidden)"
		}
		fmt.Printf("%s\t%.8s\t%s\t%s\n", r.Time, r.Author, r.Role, printable(r.Text))
	}
}

func repliesOf(thread peer.Thread) (replies []export.Reply) {
	for _, r := range thread.Replies {
		replies = append(replies, export.Reply{
			Time: r.Time().Format(time.RFC3339), Author: r.Entry.Author.String(), Role: r.Entry.Grant.Role.String(), Text: r.Text, Hidden: r.Hidden,
		})
	}
	return replies
}

func readThreads(ctx context.Context, p *peer.Peer, hits []index.Hit, hidden bool) (threads []export.Thread, err error) {
	defer progress.meter("reading the replies").clear()
	all, err := p.RepliesTo(ctx, hits, hidden)
	for i, thread := range all {
		if e := hits[i].Entry; len(thread.Replies) > 0 || thread.Reason != "" {
			threads = append(threads, export.Thread{
				Layer: e.Layer, ID: hits[i].ID().Text, Author: e.Author.String(), Replies: repliesOf(thread), Incomplete: thread.Reason != "",
			})
		}
	}
	return threads, err
}
