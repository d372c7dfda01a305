package query

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/qa/internal/graph"
)

// SPARQL returns the query that has the chain's result in its one column. It is
// made of the graph's terms and of parsed numbers, never of a question's text.
// The variables of the chain are named by [Node.Variable].
func (n *Node) SPARQL(w *graph.Walker) string {
	s := &writer{Walker: w}
	x := n.Variable()
	switch n.Kind {
	case Exists:
		s.block("ASK {", func() { s.pattern(n.Parent, "") })
	case Count:
		s.block(fmt.Sprintf("SELECT (COUNT(DISTINCT ?%s) AS ?count) WHERE {", x), func() { s.pattern(n.Parent, "") })
	case Sum, Average:
		function := map[Kind]string{Sum: "SUM", Average: "AVG"}[n.Kind]
		s.block(fmt.Sprintf("SELECT (%s(?value) AS ?%s) WHERE {", function, n.Kind), func() {
			s.block(fmt.Sprintf("SELECT DISTINCT ?%s ?value WHERE {", x), func() {
				s.pattern(n.Parent, "")
				s.measure(n.Op, "?"+x, "?value")
			})
		})
	default:
		s.block(fmt.Sprintf("SELECT DISTINCT ?%s WHERE {", x), func() { s.pattern(n, "") })
	}
	return s.text.String()
}

// Variable returns the name of the variable that ranges over the Set.
func (n *Node) Variable() string {
	hops := 0
	for ; n != nil; n = n.Parent {
		if n.Kind == Follow || n.Kind == Qualifier {
			hops++
		}
	}
	return "x" + strconv.Itoa(hops)
}

type writer struct {
	*graph.Walker
	text         strings.Builder
	depth, names int
}

func (s *writer) line(format string, args ...any) {
	fmt.Fprintf(&s.text, "%s%s\n", strings.Repeat("  ", s.depth), fmt.Sprintf(format, args...))
}

// block writes a head, a body, and a brace for each that the head opens.
func (s *writer) block(head string, body func()) {
	s.line("%s", head)
	s.depth++
	body()
	s.depth--
	s.line("%s", strings.TrimSpace(strings.Repeat("} ", strings.Count(head, "{"))))
}

func (s *writer) fresh(name string) string {
	s.names++
	return "?" + name + strconv.Itoa(s.names)
}

// things returns a term or a variable that stands for a set.
func (s *writer) things(set graph.Set) string {
	if len(set) == 1 {
		return s.Terms(set, "")
	}
	v := s.fresh("named")
	s.line("VALUES %s { %s }", v, s.Terms(set, " "))
	return v
}

func (s *writer) step(from string, step graph.Step, to string) { s.path(from, Op{Step: step}, to) }

func (s *writer) path(from string, op Op, to string) {
	s.line("%s", s.Triple(from, op.Step, op.Repeated, to))
}

func (s *writer) class(x string, class facts.Item) { s.line("%s", s.Instance(x, class)) }

// source writes the pattern of a node that a step starts from, and returns its
// variable or its one term.
func (s *writer) source(n *Node, suffix string) string {
	if n.Kind == Named && len(n.Set) == 1 {
		return s.Terms(n.Set, "")
	}
	return s.pattern(n, suffix)
}

// pattern writes what binds a node's variable, and returns that. A second copy of
// a pattern has a suffix on its variables.
func (s *writer) pattern(n *Node, suffix string) string {
	x := "?" + n.Variable() + suffix
	switch n.Kind {
	case Named:
		s.line("VALUES %s { %s }", x, s.Terms(n.Set, " "))
	case Instances:
		s.class(x, n.Class)
	case Follow:
		if from := s.source(n.Parent, suffix); n.conditional() {
			s.statement(n, from, x)
		} else {
			s.path(from, n.Op, x)
		}
	case Qualifier:
		from, to := s.source(n.Parent.Parent, suffix), "?"+n.Parent.Variable()+suffix
		if n.Things != nil {
			to = s.things(*n.Things)
		}
		s.line("%s %s %s .", s.statement(n.Parent, from, to), s.Index.Predicate(n.Step.Predicate).Qualifier, x)
	case Complement:
		s.class(x, n.Class)
		s.block("MINUS {", func() { s.pattern(n.Parent, suffix) })
	case Extreme:
		s.extreme(n, x, suffix)
	default:
		s.filter(n, s.pattern(n.Parent, suffix))
	}
	return x
}

func (s *writer) filter(n *Node, x string) {
	switch n.Kind {
	case OfClass:
		s.class(x, n.Class)
	case Among:
		s.line("FILTER(%s IN (%s))", x, s.Terms(*n.Things, ", "))
	case Except:
		for _, item := range *n.Things {
			s.line("FILTER(!sameTerm(%s, %s))", x, s.Index.Term(item))
		}
	case Having:
		s.path(s.things(*n.Things), n.Op, x)
	case Compare:
		size, bound := s.size(n, x), strconv.FormatFloat(n.Number, 'f', -1, 64)
		if n.Things != nil {
			bound = s.measure(n.Op, s.things(*n.Things), s.fresh("bound"))
		} else if n.ByYear(s.Graph) {
			size = fmt.Sprintf("<%sinteger>(SUBSTR(%s, 1, 4))", vocab.XSD, size)
		}
		s.line("FILTER(%s %s %s)", size, n.Operator(), bound)
	}
}

// Operator returns the symbol of a comparison.
func (op Op) Operator() string {
	symbol := [...]string{"<", "", ">"}[op.Sign+1]
	if op.OrEqual {
		symbol += "="
	}
	return symbol
}

func (s *writer) extreme(n *Node, x, suffix string) {
	function, best := [...]string{"MIN", "", "MAX"}[n.Sign+1], s.fresh("best")
	inner := &writer{Walker: s.Walker, depth: s.depth + 1, names: s.names}
	all := inner.size(n, inner.pattern(n.Parent, suffix+"_"+best[len("?best"):]))
	s.names = inner.names
	s.block(fmt.Sprintf("{ SELECT (%s(%s) AS %s) WHERE {", function, all, best), func() { s.text.WriteString(inner.text.String()) })
	s.pattern(n.Parent, suffix)
	s.line("FILTER(%s = %s)", s.size(n, x), best)
}

// size writes the measure of x, which is bound, and returns an expression for it.
func (s *writer) size(n *Node, x string) string {
	if !n.Counted {
		return s.measure(n.Op, x, s.fresh("value"))
	}
	count, other := s.fresh("count"), s.fresh("other")
	s.block(fmt.Sprintf("OPTIONAL { SELECT %s (COUNT(DISTINCT %s) AS %s) WHERE {", x, other, count), func() {
		if s.step(x, n.Step, other); n.Class != 0 {
			s.class(other, n.Class)
		}
	})
	// The grouping belongs between the two braces that the block has closed.
	text := strings.TrimSuffix(s.text.String(), "}\n")
	s.text.Reset()
	fmt.Fprintf(&s.text, "%sGROUP BY %s }\n", text, x)
	return "COALESCE(" + count + ", 0)"
}

// measure binds a variable to the value that measures x, and returns an
// expression that orders such values.
func (s *writer) measure(op Op, x, value string) string {
	if op.Via.Predicate != 0 {
		via := s.fresh("via")
		s.step(x, op.Via, via)
		x = via
	}
	if s.step(x, op.Step, value); s.Predicates[op.Step.Predicate].Range == graph.Date {
		s.line(`FILTER(isLiteral(%s) && REGEX(STR(%[1]s), "^[0-9]{4}"))`, value)
		return "SUBSTR(STR(" + value + "), 1, 10)"
	}
	s.line("FILTER(isNumeric(%s))", value)
	return value
}

// statement writes a Follow by way of its statement node, which it returns.
func (s *writer) statement(n *Node, from, to string) string {
	if n.Step.Inverse {
		from, to = to, from
	}
	node, p := s.fresh("statement"), s.Index.Predicate(n.Step.Predicate)
	if p.Claim.IsZero() {
		s.line("%s <%ssubject> %s ; <%[2]spredicate> %[4]s ; <%[2]sobject> %[5]s .", node, vocab.RDF, from, p.Direct, to)
	} else {
		s.line("%s %s %s . %[3]s %s %s .", from, p.Claim, node, p.Statement, to)
		s.line("FILTER NOT EXISTS { %s <http://wikiba.se/ontology#rank> <http://wikiba.se/ontology#DeprecatedRank> }", node)
	}
	if n.conditional() {
		s.condition(n, node)
	}
	return node
}

// condition writes what [Op.admits] tests, for the qualifiers that occur.
func (s *writer) condition(n *Node, node string) {
	occurring := map[facts.Item]bool{}
	(&Node{Op: Op{Step: n.Step}, Parent: n.Parent}).qualified(s.Walker, func(_ facts.Item, _ graph.Edge, q facts.Qualifier) {
		if n.Things == nil && timely(s.Predicates[q.Predicate]) || n.Things != nil && n.Things.Has(q.Object) {
			occurring[q.Predicate] = true
		}
	})
	exists := func(wanted func(graph.Predicate) bool, test string) string {
		var paths []string
		for _, p := range slices.Sorted(maps.Keys(occurring)) {
			if wanted(s.Predicates[p]) {
				paths = append(paths, s.Index.Predicate(p).Qualifier.String())
			}
		}
		if len(paths) == 0 {
			return "false"
		}
		return fmt.Sprintf("EXISTS { %s %s ?q FILTER(%s) }", node, strings.Join(paths, "|"), test)
	}
	all := func(graph.Predicate) bool { return true }
	if n.Things != nil {
		s.line("FILTER(%s)", exists(all, "?q IN ("+s.Terms(*n.Things, ", ")+")"))
		return
	}
	year := func(operator string) string {
		return fmt.Sprintf(`isLiteral(?q) && SUBSTR(STR(?q), 1, 4) %s "%d"`, operator, n.Year)
	}
	s.line("FILTER(%s", exists(all, year("=")))
	s.line("  || %s", exists(func(p graph.Predicate) bool { return p.Starts }, year("<")))
	s.line("  && !%s)", exists(func(p graph.Predicate) bool { return p.Ends }, year("<")))
}
