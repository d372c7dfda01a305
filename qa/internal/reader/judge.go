package reader

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sherd/sherd/qa/internal/linear"
	"github.com/sherd/sherd/qa/internal/question"
	"github.com/sherd/sherd/qa/internal/tree"
)

// A Judgement is one of the two things that are said of a candidate. Its name is the
// template of its features in a file of weights.
type Judgement string

// The judgements: which candidate is best, and whether one is right.
const (
	Rank Judgement = "rank"
	Sure Judgement = "sure"
)

// Judge sets the scores and the confidences of the candidates, and sorts them.
func (s *Session) Judge() {
	best, all := math.Inf(-1), 0.0
	for _, c := range s.Candidates {
		c.Score = s.tally(Rank, c)
		best = max(best, c.Score)
	}
	for _, c := range s.Candidates {
		c.Score = math.Exp(c.Score - best)
		all += c.Score
	}
	slices.SortStableFunc(s.Candidates, func(a, b *Candidate) int { return cmp.Compare(b.Score, a.Score) })
	for _, c := range s.Candidates {
		c.Score /= all
	}
	ceiling := 1.0
	for i, c := range s.Candidates {
		// No reading is likelier than a better one, and at most one is right.
		if c.Confidence = min(ceiling, 1/(1+math.Exp(-s.tally(Sure, c)))); i == 0 {
			ceiling = 1 - c.Confidence
		}
		ceiling = min(ceiling, c.Confidence)
	}
}

func (s *Session) tally(j Judgement, c *Candidate) float64 {
	t := linear.Tally{Weights: s.Weights}
	s.Adjustments(j, c, &t)
	return t.Score
}

// Adjustments counts the features that learning on one dataset gives weights to: the built-in
// judgement as a whole, each of its features, and some that name the dataset's predicates.
func (s *Session) Adjustments(j Judgement, c *Candidate, t *linear.Tally) {
	builtin := linear.Tally{Weights: s.Model.Judge}
	s.Features(j, c, &builtin)
	t.Add(linear.S("built-in"), linear.S(string(j)), linear.Symbol{}, builtin.Score)
	// No training set has qualifiers, and trees know nothing of them.
	f := tally{t, linear.S(string(j))}
	f.when(c.Chain != nil && c.ofChains.rank == 0 && c.ofChains.Sound && c.ofChains.Dropped == 0 && c.Chain.Node.UsesQualifiers(), "qualified")
	if !s.Taught {
		return
	}
	s.Features(j, c, t)
	if c.Chain != nil && c.ofChains.Sound {
		f.value("taught", c.ofChains.belief)
	}
	if c.Tree == nil || j != Rank {
		return
	}
	for i := range (s.Question.Content &^ s.Question.Names).All() {
		for _, m := range c.Tree.Reading.Measures() {
			if m.Property != nil {
				t.Add(linear.S("word-field"), linear.S(s.Question.Words[i].Lemma), linear.S("<"+s.Predicates[m.Predicate()].IRI+">"), 0.5)
			}
		}
	}
}

type tally struct {
	*linear.Tally
	template linear.Symbol
}

func (t tally) value(name string, value float64) {
	t.Add(t.template, linear.S(name), linear.Symbol{}, value)
}

func (t tally) has(name string, arguments ...string) {
	t.Add(t.template, linear.S(name), linear.S(strings.Join(arguments, " ")), 1)
}

func (t tally) when(holds bool, name string, arguments ...string) {
	if holds {
		t.has(name, arguments...)
	}
}

// band names the range that a number is in, by the thresholds that it reaches.
func band(x float64, thresholds ...float64) string {
	name := "least"
	for _, threshold := range thresholds {
		if x >= threshold {
			name = strconv.FormatFloat(threshold, 'g', -1, 64) + "+"
		}
	}
	return name
}

func logit(p float64) float64 {
	const margin = 0.004
	return math.Log((p + margin) / (1 - min(p, 1) + margin))
}

// Features counts the features of a candidate that name no graph. Those of Sure need its Score.
func (s *Session) Features(j Judgement, c *Candidate, into *linear.Tally) {
	t, q := tally{into, linear.S(string(j))}, s.Question
	source := "both"
	if c.Tree == nil {
		source = "chain"
	} else if c.Chain == nil {
		source = "tree"
	}
	size := "small"
	if len(s.Main) == 0 {
		size = "large"
	}
	if j == Sure {
		t.value("share", logit(c.Score)/3)
		t.has("share", band(c.Score, .1, .3, .5, .7, .9))
		t.when(s.Unfinished, "unfinished")
		t.when(c.Clean(), "clean", source)
		t.has("length", band(float64(q.Content.Len()), 3, 5, 8, 11))
	}
	t.has("source", source, size)
	if i := slices.IndexFunc(s.Candidates, func(other *Candidate) bool { return other.Chain != nil && other.ofChains.rank == 0 }); i >= 0 {
		best := s.Candidates[i]
		t.when(best != c && best.ofChains.Clean(), "passes a clean chain", source, strconv.FormatBool(c.Clean()))
	}
	t.has("beliefs", band(c.ofTrees.belief, 1e-9, .1, .4, .8), band(c.ofChains.belief, 1e-9, .2, .6))
	s.verdictFeatures(t, c.Verdict)
	if c.Tree != nil {
		s.treeFeatures(t, c, size)
	}
	if c.Chain != nil {
		s.chainFeatures(t, c, size)
	}
	kind := answerKind(c.Table)
	t.has("kind", q.Wh, kind)
	t.when(kind == "none", "empty", source, strconv.FormatBool(c.Clean()), strconv.FormatBool(c.Chain != nil && c.ofChains.rank == 0))
	t.when(kind == "number" && c.Table.Total == 1 && c.Table.Rows[0][0].Value() == "0", "zero", strconv.FormatBool(c.Clean()))
	if q.Focus >= 0 && kind != "none" {
		t.has("rows", q.Words[q.Focus].Penn, band(float64(c.Table.Total), 2, 50))
	}
}

func (s *Session) verdictFeatures(t tally, v Verdict) {
	q := s.Question
	t.has("dropped", band(float64(v.Dropped.Len()), 1, 2, 3, 5))
	for i := range v.Dropped.All() {
		switch w := q.Words[i]; {
		case q.Capitals.Has(i) || q.Names.Has(i):
			t.has("drops", "name")
		case w.Text[0] <= '9':
			t.has("drops", "number")
		case s.Lore.Cue(q, i) != 0:
			t.has("drops", "cue")
		case q.Schema.Has(i):
			t.has("drops", "schema")
		default:
			t.has("drops", w.Tag)
		}
	}
	t.when(len(v.Assumptions) > 0, "assumes")
	t.when(v.Unconverted != 0, "unconverted")
	t.when(v.Wanted != "", "wrong kind")
	t.when(!v.Sound, "unsound")
}

func (s *Session) treeFeatures(t tally, c *Candidate, size string) {
	state, r, p := c.Tree, c.Tree.Reading, c.ofTrees
	t.value("tree", math.Log(p.belief+0.001)/3+1)
	t.value("tree "+size, p.belief)
	t.value("tree odds", logit(p.belief)/3)
	t.has("tree rank", strconv.Itoa(min(p.rank, 2)))
	t.value("tree drops", float64(min(3, p.Dropped.Len())))
	t.value("unnamed links", float64(min(state.Unnamed(), 4))/2)
	t.value("guessed links", float64(min(len(state.Guessed), 2)))
	t.value("assumed fields", float64(min(len(state.Assumed), 2)))
	t.value("slack", float64(state.Slack))
	t.when(state.Unsaid != 0, "unsaid link")
	t.when(state.CountsUnnamed, "counts unnamed")
	t.value("passed over", float64(min(2, (state.Meaningful()&s.Question.Content&^state.Accounted()).Len())))
	t.value("weak fields", float64(min(state.Weak, 2)))
	t.has("weakest", band(float64(state.Weakest), .3, .5, .7, .95))
	t.value("unasked acts", float64(len((state.Acts &^ s.asked()).Each())))
	t.when(slices.ContainsFunc(r.Conditions, func(c tree.Condition) bool { return c.Operator == tree.Equal && c.Value.Sought() }), "no such text")
	rows := c.Table.Rows
	t.when(r.Order != nil && r.Order.Limit == 1 && len(rows) > 1, "ties", strconv.FormatBool(r.Order != nil && r.Order.Function == tree.Count))
	t.when(r.Order != nil && r.Order.Limit != 1 && len(rows) == 1, "sorts one")
	t.when(r.Group != nil && !r.Total() && len(rows) == 1 && !slices.ContainsFunc(r.Measures()[len(r.Columns):], func(m tree.Measure) bool { return m.Function.Aggregates() }), "one group")
	for i, m := range r.Shown() {
		ones := m.Function == tree.Count && len(rows) > 0
		for _, row := range rows {
			ones = ones && row[i].Value() == "1"
		}
		t.when(ones, "counts ones", strconv.FormatBool(r.Group != nil))
	}
}

func (s *Session) chainFeatures(t tally, c *Candidate, size string) {
	q, r, p := s.Question, c.Chain, c.ofChains
	ignored := s.Search.Ignored(r)
	t.value("chain", math.Log(p.belief+0.001)/3+1)
	t.value("chain "+size, p.belief)
	t.has("chain rank", strconv.Itoa(min(p.rank, 2)), strconv.FormatBool(p.Clean()))
	t.value("chain lag", min(4, s.chains[0].Score-r.Score)/2)
	t.value("chain score", max(-1, min(2, r.Score/float64(max(1, q.Content.Len())))))
	t.value("chain ignores", float64(min(ignored.Len(), 3)))
	t.value("chain drops", float64(min(p.Dropped.Len(), 3)))
	t.has("chain starts", r.Chain()[0].Op.Kind.String(), strconv.FormatBool(c.Tree != nil))
	weakest, implied := 1.0, 0
	for _, step := range r.Chain() {
		if step.Relation != nil {
			weakest = min(weakest, step.Relation.Strength)
		} else if step.Op.Step.Predicate != 0 {
			implied++
		}
		if step.Mention != nil {
			t.has("chain name", band(step.Mention.Similarity, .8, .97), strconv.FormatBool(step.Mention.Value))
		}
	}
	t.has("chain weakest", band(weakest, .4, .6, .9))
	t.has("chain implies", strconv.Itoa(min(implied, 2)), size)
	t.has("chain length", strconv.Itoa(min(len(r.Chain()), 5)))
	t.when(q.With(question.Sameness) != 0, "chain with sameness")
}

// Lesson returns what a trainer learns of one judgement from the candidates, given which are right
// and what counts their features.
func (s *Session) Lesson(j Judgement, right func(*Candidate) bool, trainer *linear.Trainer, features func(Judgement, *Candidate, *linear.Tally)) (examples [][]linear.Candidate) {
	const mostForSure = 2
	var all []linear.Candidate
	for i, c := range s.Candidates {
		if j == Sure && i == mostForSure {
			break
		}
		var own []linear.Feature
		features(j, c, &linear.Tally{Weights: s.Weights, Record: func(name linear.Name, value float64) { own = append(own, trainer.Feature(name, value)) }})
		yes, no := linear.Candidate{Parts: [][]linear.Feature{own}}, linear.Candidate{Reward: 1}
		if right(c) {
			yes.Reward, no.Reward = 1, 0
		}
		all, examples = append(all, yes), append(examples, []linear.Candidate{yes, no})
	}
	if j == Sure {
		return examples
	} else if !slices.ContainsFunc(s.Candidates, right) {
		return nil
	}
	return [][]linear.Candidate{all}
}
