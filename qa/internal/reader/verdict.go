package reader

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/qa/internal/compose"
	"github.com/sherd/sherd/qa/internal/graph"
	"github.com/sherd/sherd/qa/internal/lore"
	"github.com/sherd/sherd/qa/internal/query"
	"github.com/sherd/sherd/qa/internal/question"
	"github.com/sherd/sherd/qa/internal/search"
	"github.com/sherd/sherd/qa/internal/tree"
	"github.com/sherd/sherd/rdf"
)

// A Verdict says how a reading falls short of its question.
type Verdict struct {
	// Dropped has the meaningful words that it leaves out, or has only guessed at.
	Dropped question.Mask
	// Unconverted has the units that the graph's numbers are not known to have.
	Unconverted question.Mask
	// Wanted is the kind of answer that the question asks for, such as "a number", if the
	// reading's is of another kind.
	Wanted string
	// Assumptions says, in whole sentences, what else it takes for granted.
	Assumptions []string
	// Sound is set if it rests on enough of the question to be offered at all.
	Sound bool
}

func (v Verdict) faults() int {
	return v.Dropped.Len() + v.Unconverted.Len() + min(len(v.Wanted), 1) + len(v.Assumptions)
}

// Clean reports whether nothing speaks against the reading.
func (v Verdict) Clean() bool { return v.Sound && v.faults() == 0 }

var chainActs = map[query.Kind]lore.Acts{
	query.Having: lore.Both, query.Except: lore.Same, query.Extreme: lore.Most | lore.Least, query.Compare: lore.More | lore.Less, query.Complement: lore.Negate,
	query.Count: lore.Count, query.Sum: lore.Sum, query.Average: lore.Average, query.Exists: lore.Whether,
}

func (s *Session) chainVerdict(r *search.Reading, t Table) Verdict {
	q, acts := s.Question, lore.Acts(0)
	v := Verdict{Sound: s.Search.Sound(r), Wanted: s.wanted(t, false)}
	used := (r.Used | q.With(question.Sameness)) &^ s.Search.Ignored(r)
	for _, n := range r.Node.Chain() {
		if acts |= chainActs[n.Kind]; n.Counted {
			acts |= lore.Count
		}
	}
	for _, step := range r.Chain() {
		if n := step.Node; n.Kind == query.Complement && !slices.ContainsFunc(n.Parent.Set, s.Walker.Instances(n.Class).Has) {
			v.Assumptions = append(v.Assumptions, idleNegation)
		}
		if step.Op.Kind == query.Follow && step.Word < 0 && s.hasRival(r, step) {
			v.Assumptions = append(v.Assumptions, s.unnamedLink(step.Op.Step.Predicate))
		}
		if a := q.Words[max(0, step.Cues.Last())].Amount; step.Op.Kind == query.Compare && step.Cues != 0 {
			used |= a.Mask | a.UnitMask
			if _, ok := s.Predicates[step.Op.Step.Predicate].Amount(a.Number, a.Unit, a.Scaled); !ok {
				v.Unconverted |= a.UnitMask
			}
		}
		if step.Op.Step.Predicate != 0 && step.Relation == nil && step.Word >= 0 && !used.Has(step.Word) {
			v.Dropped |= question.Bit(step.Word)
		}
	}
	// What has been taught about a dataset may explain any word of it.
	if s.Taught {
		used |= s.Search.Taught(r)
	}
	v.Dropped = (v.Dropped|s.Lore.Dropped(q, used, acts|s.counts(t)))&^used | s.unanswered(1)
	return v
}

// hasRival reports whether a chain that is nearly as good takes another implied step from the same
// place, and has other answers.
func (s *Session) hasRival(r, step *search.Reading) bool {
	return slices.ContainsFunc(s.chains, func(other *search.Reading) bool {
		return other.Score > r.Score-nearly && other.Used == r.Used && len(other.Node.Set) > 0 && !other.Node.SameResult(r.Node) &&
			slices.ContainsFunc(other.Chain(), func(own *search.Reading) bool {
				return own.Before.Node == step.Before.Node && own.Op.Kind == query.Follow && own.Op.Step != step.Op.Step
			})
	})
}

func (s *Session) unnamedLink(predicate facts.Item) string {
	return fmt.Sprintf("The question does not name the link “%s”, and there are others.", s.Noun(s.Namers(predicate)[0]))
}

// unanswered returns the question words that one column is not enough for, as in "when and where".
func (s *Session) unanswered(columns int) (further question.Mask) {
	words := s.Question.Words
	for i := 1; i < len(words) && columns == 1; i++ {
		if words[i-1].Text == "and" && slices.Contains([]string{"when", "where", "who", "what", "how"}, words[i].Text) && (i == 2 || words[i].Text == "what" || words[i].Text == "how") {
			further |= question.Bit(i)
		}
	}
	return further
}

// counts returns the act of counting if the answer to "how many" is a number that the graph states.
func (s *Session) counts(t Table) lore.Acts {
	if len(t.Rows) > 0 && slices.ContainsFunc(t.Rows[0], func(term rdf.Term) bool { return graph.Parse(term).Kind == graph.Number }) && strings.HasPrefix(s.Question.Wh, "how") {
		return lore.Count
	}
	return 0
}

func (s *Session) treeVerdict(state *compose.State, t Table) Verdict {
	q, r, acts := s.Question, state.Reading, state.Acts|s.counts(t)
	if !r.Total() && !r.Boolean && !r.Aggregates() {
		acts |= lore.Group // a row for each thing
	}
	v := Verdict{Unconverted: state.Unconverted(), Wanted: s.wanted(t, len(r.Columns) > 1 || r.Columns[0].Function == tree.Every)}
	if slices.ContainsFunc(r.Conditions[min(1, len(r.Conditions)):], func(c tree.Condition) bool { return !c.Or }) {
		acts |= lore.Both
	}
	used := state.Accounted() &^ state.Stray()
	if r.Columns[0].Function.Spans() && q.Words[0].Text == "how" {
		used |= question.Range(0, 2) // "how old", "how many"
	}
	v.Dropped, v.Assumptions = s.Lore.Dropped(q, used, acts)|s.unanswered(len(r.Shown())), s.assumptions(state, t)
	v.Dropped |= s.unmeasured(state)
	// A verb may be how the question speaks of the only link that there is.
	if state.Unnamed() > 0 && len(state.Guessed) == 0 && state.Unsaid == 0 && len(s.Main) > 0 {
		for i := range v.Dropped.All() {
			if q.Words[i].Tag == "VERB" && !(q.Capitals | state.Meaningful()).Has(i) && s.Lore.Cue(q, i) == 0 {
				v.Dropped &^= question.Bit(i)
				break
			}
		}
	}
	negation := slices.ContainsFunc(slices.Collect(v.Dropped.All()), func(i int) bool { return q.Words[i].Cue == question.Negation })
	// A name that the graph lacks is not understood, though it can be compared as text.
	unknown := isNone(t) && slices.ContainsFunc(r.Conditions, func(c tree.Condition) bool { return c.Value.Sought() }) && len(q.Quotations) == 0 && q.Capitals&q.Known() == 0
	v.Sound = !negation && !unknown && (v.Dropped&q.Capitals == 0 || state.Accounted()&q.Capitals != 0) && len(state.Guessed) < 2 &&
		(state.Understood() != 0 || state.Acts != 0 || q.Content&^q.Names == 0)
	return v
}

// unmeasured returns the adjectives of degree that a reading has taken for a count.
func (s *Session) unmeasured(state *compose.State) (dropped question.Mask) {
	q := s.Question
	for i := range (q.Cues &^ state.Accounted()).All() {
		// "Youngest" asks for no count, as "most" and "largest number" do.
		w := q.Words[i]
		graded := strings.HasSuffix(w.Penn, "S") && w.Cue == question.Superlative || strings.HasSuffix(w.Penn, "R") && w.Cue == question.Comparative
		if graded && state.CountsUnnamed && !w.Quantity() && s.Lore.Cue(q, min(i+1, len(q.Words)-1))&lore.Count == 0 {
			dropped |= question.Bit(i)
		}
	}
	return dropped
}

// idleNegation is said of one that may have been put in the wrong place.
const idleNegation = "The negation leaves nothing out."

func (s *Session) assumptions(state *compose.State, t Table) (all []string) {
	for _, predicate := range state.Guessed {
		all = append(all, s.unnamedLink(predicate))
	}
	for _, predicate := range state.Assumed {
		if predicate != 0 {
			all = append(all, fmt.Sprintf("No word clearly stands for “%s”.", s.Noun(predicate)))
		}
	}
	if r := state.Reading; r.Boolean && state.Weak > 0 && !slices.ContainsFunc(r.Conditions, func(c tree.Condition) bool { return c.Field == tree.Field{} }) {
		all = append(all, "The question does not say what kind of thing it is about.")
	}
	if o := state.Reading.Order; o != nil && o.Limit > 0 && o.Kind() == graph.Text {
		all = append(all, fmt.Sprintf("“%s” is stored as text, and was sorted by its letters.", s.Noun(o.Predicate())))
	}
	if state.Unsaid != 0 {
		all = append(all, fmt.Sprintf("“%s” is linked in several ways, and the question does not say which it means.", s.Question.Quote(state.Unsaid)))
	}
	for _, c := range state.Reading.Conditions {
		if c.Value.Sought() && (isNone(t) || c.Operator <= tree.Unequal && len(state.Reading.Conditions) == 1) {
			all = append(all, fmt.Sprintf("No such value as “%s” was found.", c.Value.Text))
		}
	}
	return all
}

// isNone reports whether a table is empty, or says 0 or no.
func isNone(t Table) bool {
	return t.Total == 0 || t.Total == 1 && slices.Contains([]string{"0", "false"}, t.Rows[0][0].Value())
}

// answerKind returns the kind of a table's first value.
func answerKind(t Table) string {
	switch {
	case len(t.Rows) == 0 || t.Rows[0][0].IsZero():
		return "none"
	case t.Rows[0][0].Datatype() == vocab.XSD+"boolean":
		return "boolean"
	}
	return graph.Parse(t.Rows[0][0]).Kind.String()
}

// wanted returns the kind of answer that the question word asks for, if a table has another.
func (s *Session) wanted(t Table, wide bool) string {
	q, kind := s.Question, answerKind(t)
	if kind == "none" || wide {
		return ""
	}
	first := t.Rows[0][0]
	text := first.Value()
	if first.Kind() != rdf.Literal {
		text = s.Index.Label(s.Index.Lookup(first))
	}
	// Numbers and dates are often stored as text, or as things.
	digits := slices.ContainsFunc([]byte(text[:min(len(text), 12)]), func(c byte) bool { return c >= '0' && c <= '9' })
	opens := len(q.Words) > 1 && q.Words[0].Text == q.Wh
	switch {
	case q.Wh == "whether" && kind != "boolean" && !slices.ContainsFunc(q.Words, func(w question.Word) bool { return w.Text == "you" }):
		return "yes or no"
	case q.Wh == "how many" && q.Words[0].Text == "how" && kind != "number",
		q.Wh == "how" && opens && (q.Words[1].Tag == "ADJ" || q.Words[1].Tag == "ADV") && kind != "number" && (!digits || kind == "date"):
		return "a number"
	case q.Wh == "when" && opens && !digits:
		return "a time"
	case q.Wh == "who" && opens && (kind == "date" || kind == "boolean"):
		return "a name"
	case q.Wh == "where" && opens && (kind == "date" || kind == "boolean"):
		return "a place"
	}
	return ""
}

// asked returns all acts that some word of the question may ask for.
func (s *Session) asked() (acts lore.Acts) {
	for i := range s.Question.Words {
		acts |= s.Lore.Cue(s.Question, i)
	}
	return acts
}
