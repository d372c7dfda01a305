package main

import (
	"errors"
	"fmt"
	"io"
	"net/url"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/internal/factview"
	"github.com/sherd/sherd/internal/searchview"
)

func init() { commands = append(commands, newSearchCommand) }

type searchJob struct{ answerFlags }

func newSearchCommand() *cobra.Command {
	var job searchJob
	command := &cobra.Command{
		Use:   "search SOURCE QUERY",
		Short: "Find the best answers to a query that need not match exactly",
		Long: `Answer a SELECT over triple patterns, best first, and show why. A quoted phrase
may stand in any position, and matches by its words. Where the graph has too few
exact matches, patterns are relaxed by rules that are mined from the data.

SOURCE is a file. An index that was built with --text also answers from its
sentences. Rules of your own go in search-rules.txt in the folder of --model.`,
		Example: `  sherd search data.ttl 'SELECT ?x { ?x "born in" "Germany" . ?x a "physicist" }'
  sherd search data.sherd 'SELECT ?x { ?x ex:mentor ex:Bohr }' -k 3 --json`,
		Args: cobra.ExactArgs(2),
		RunE: job.run,
	}
	flags := command.Flags()
	flags.IntP("k", "k", 10, "print the best `N` answers")
	flags.Bool("relax", true, "relax the query; --relax=false gives only exact matches")
	job.add(flags, "search")
	return command
}

func (job *searchJob) run(cmd *cobra.Command, args []string) error {
	m, err := loadModel(job.model, cmd.ErrOrStderr())
	if err != nil {
		return err
	}
	dataset, err := openSource(cmd, args[0], catalog.Options{})
	if err != nil {
		return err
	}
	defer dataset.Close()
	parameters := withFlags(cmd, url.Values{"query": args[1:]})
	request, err := searchview.ParseRequest(parameters, dataset.Prefixes, m)
	if _, bad := errors.AsType[searchview.BadParameter](err); bad {
		return usageError{err}
	} else if err != nil {
		return err
	}
	request.Languages = job.languages
	result, err := request.Answer(cmd.Context(), dataset)
	if err != nil {
		return err
	}
	if result.Truncated {
		fmt.Fprintln(cmd.ErrOrStderr(), "sherd: the search reached its limit, so it may have missed better answers; make a pattern more specific")
	}
	if job.asJSON {
		return printAsRoute(cmd.OutOrStdout(), result)
	} else if len(result.Answers) == 0 {
		fmt.Fprintln(cmd.ErrOrStderr(), "sherd: no answer")
	}
	return printSearch(cmd.OutOrStdout(), result)
}

// printSearch prints each answer above its triples, sentences and rules.
func printSearch(w io.Writer, result *searchview.Result) error {
	show := func(term factview.Term) string {
		if term.Type == "literal" {
			return strconv.Quote(term.Value)
		}
		return printable(term.String())
	}
	var text strings.Builder
	for i, answer := range result.Answers {
		fmt.Fprintf(&text, "%d.", i+1)
		for _, variable := range result.Variables {
			fmt.Fprintf(&text, " ?%s = %s ", variable, show(answer.Bindings[variable]))
		}
		fmt.Fprintf(&text, " (score %g)\n", answer.Score)
		for _, t := range answer.Triples {
			fmt.Fprintf(&text, "   %s | %s | %s\n", show(t.Subject), show(t.Predicate), show(t.Object))
			for _, sentence := range t.Sentences {
				fmt.Fprintf(&text, "     > %s\n", printable(sentence))
			}
		}
		for _, r := range answer.Relaxations {
			fmt.Fprintf(&text, "   %s rule, weight %g: %s\n", r.Kind, r.Weight, printable(r.Rule))
		}
	}
	_, err := io.WriteString(w, text.String())
	return err
}
