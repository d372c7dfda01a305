package main

import (
	"fmt"
	"io"
	"net/url"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/internal/app"
)

func init() { commands = append(commands, newAskCommand) }

type askJob struct{ answerFlags }

func newAskCommand() *cobra.Command {
	var job askJob
	command := &cobra.Command{
		Use:   "ask SOURCE QUESTION",
		Short: "Answer a question in plain English",
		Long: `Answer a question, and show the facts behind each answer and the SPARQL query
that finds them. Standard error says how the question was read, and whether that
is sure. SOURCE is a file. It works at once from the names that the data gives
its predicates and classes, and better after 'sherd learn'.`,
		Example: `  sherd ask data.ttl "Who was married to an actor that played in Philadelphia?"
  sherd ask data.sherd "How many films did Spielberg direct?" --model model --json`,
		Args: cobra.ExactArgs(2),
		RunE: job.run,
	}
	job.add(command.Flags(), "ask")
	modelFlag(command.Flags(), &job.model.Folder)
	return command
}

func (job *askJob) run(cmd *cobra.Command, args []string) error {
	return answer(cmd, &job.answerFlags, args[0], url.Values{"question": args[1:]}, (*app.App).Ask,
		func(response *app.AskAnswer, _ *catalog.Dataset) error { return printAsk(cmd, response) })
}

// printAsk says on standard error how the question was read, before the answers. If that is
// not sure, it offers the other readings after them.
func printAsk(cmd *cobra.Command, response *app.AskAnswer) error {
	note := func(format string, args ...any) {
		fmt.Fprintln(cmd.ErrOrStderr(), printable(fmt.Sprintf(format, args...)))
	}
	switch {
	case response.Approximate:
		note("Not sure. No reading matches exactly, so these answers are approximate.")
	case response.Sure:
		note("Read as: %s", response.Sentence)
	case response.Reading != nil:
		note("Not sure. Read as: %s", response.Sentence)
		for _, doubt := range response.Doubts {
			note("%s", doubt)
		}
	}
	if response.Message != "" {
		note("%s", response.Message)
	}
	err := printAnswers(cmd.OutOrStdout(), response.Interpretation)
	if err == nil && !response.Sure && len(response.Alternatives) > 0 {
		fmt.Fprintln(cmd.ErrOrStderr(), "\nOther readings:")
		for _, other := range response.Alternatives {
			note("  %s (%s)", other.Sentence, glimpse(other))
		}
	}
	return err
}

// glimpse returns the first answers of a reading.
func glimpse(in app.Interpretation) string {
	const most = 3
	var first []string
	for _, answer := range in.Answers[:min(len(in.Answers), most)] {
		first = append(first, plainly(answer.Term))
	}
	if more := in.Total - len(first); more > 0 {
		return fmt.Sprintf("%s and %d more", strings.Join(first, ", "), more)
	}
	return strings.Join(first, ", ")
}

func writeTable(w io.Writer, t *app.Table) error {
	aligned := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	line := func(cells []string) {
		for i, cell := range cells {
			cells[i] = printable(strings.Join(strings.Fields(cell), " "))
		}
		fmt.Fprintln(aligned, strings.Join(cells, "\t"))
	}
	line(slices.Clone(t.Columns))
	for _, row := range t.Rows {
		cells := make([]string, len(row))
		for i, term := range row {
			if term != nil {
				cells[i] = plainly(*term)
			}
		}
		line(cells)
	}
	return aligned.Flush()
}

// printAnswers prints a table, or each answer above its evidence, and then the query.
func printAnswers(w io.Writer, in app.Interpretation) error {
	var text strings.Builder
	more := in.Total - len(in.Answers)
	if t := in.Table; t != nil {
		if err := writeTable(&text, t); err != nil {
			return err
		}
		more, in.Answers = t.Total-len(t.Rows), nil
	}
	for _, answer := range in.Answers {
		fmt.Fprintln(&text, printable(plainly(answer.Term)))
		for _, f := range answer.Evidence {
			parts := []string{plainly(f.Subject) + " | " + plainly(f.Predicate) + " | " + plainly(f.Object)}
			for _, q := range f.Qualifiers {
				parts = append(parts, plainly(q.Predicate)+": "+plainly(q.Object))
			}
			fmt.Fprintln(&text, " ", printable(strings.Join(parts, "; ")))
		}
		for _, sentence := range answer.Sentences {
			fmt.Fprintln(&text, "  >", printable(sentence))
		}
	}
	if more > 0 {
		fmt.Fprintf(&text, "and %d more, which the query lists\n", more)
	}
	if text.Len() > 0 && in.SPARQL != "" {
		text.WriteByte('\n')
	}
	for line := range strings.Lines(in.SPARQL) {
		fmt.Fprintln(&text, printable(strings.TrimSuffix(line, "\n")))
	}
	_, err := io.WriteString(w, text.String())
	return err
}

func plainly(term app.Term) string {
	if term.Type == "literal" {
		return term.Value
	}
	return term.String()
}
