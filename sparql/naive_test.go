package sparql_test

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/rdf"
	"github.com/sherd/sherd/sparql/syntax"
)

// A naive evaluates a syntax tree bottom-up, as the standard defines it, and
// shares no code with the engine but the parser. Its only literals are integers
// and booleans.
type naive struct {
	quads []rdf.Quad
	graph rdf.Term
	// substituted holds, within EXISTS, the solution being tested.
	substituted row
	work        *int
}

// tooMuchWork is the panic that gives a query up as too large to check.
type tooMuchWork struct{}

func (n naive) spend(steps int) {
	if *n.work += steps; *n.work > 400_000 {
		panic(tooMuchWork{})
	}
}

func merged(a, b row) (row, bool) {
	for name, term := range b {
		if other, bound := a[name]; bound && other != term {
			return nil, false
		}
	}
	both := row{}
	maps.Copy(both, a)
	maps.Copy(both, b)
	return both, true
}

func (n naive) join(left, right []row) (joined []row) {
	n.spend(len(left) * len(right))
	for _, a := range left {
		for _, b := range right {
			if both, ok := merged(a, b); ok {
				joined = append(joined, both)
			}
		}
	}
	return joined
}

func (n naive) filter(rows []row, conditions []*syntax.Expr) []row {
	return slices.DeleteFunc(rows, func(r row) bool {
		return slices.ContainsFunc(conditions, func(e *syntax.Expr) bool { return truthOf(n.eval(e, r)) != yes })
	})
}

func (n naive) group(g *syntax.Group) []row { return n.filter(n.unfiltered(g)) }

func (n naive) unfiltered(g *syntax.Group) (rows []row, conditions []*syntax.Expr) {
	rows = []row{{}}
	for _, element := range g.Elements {
		switch e := element.(type) {
		case *syntax.Filter:
			conditions = append(conditions, e.Expr)
		case *syntax.Optional:
			right, conditions := n.unfiltered(e.Pattern)
			var extended []row
			for _, left := range rows {
				if matches := n.filter(n.join([]row{left}, right), conditions); len(matches) > 0 {
					extended = append(extended, matches...)
				} else {
					extended = append(extended, left)
				}
			}
			rows = extended
		case *syntax.Minus:
			right := n.group(e.Pattern)
			n.spend(len(rows) * len(right))
			rows = slices.DeleteFunc(rows, func(a row) bool {
				return slices.ContainsFunc(right, func(b row) bool {
					both, ok := merged(a, b)
					return ok && len(both) < len(a)+len(b)
				})
			})
		case *syntax.Bind:
			rows = n.extend(rows, e.Var, e.Expr)
		default:
			rows = n.join(rows, n.operand(element))
		}
	}
	return rows, conditions
}

func (n naive) extend(rows []row, name string, e *syntax.Expr) []row {
	for i, r := range rows {
		if value := n.eval(e, r); !value.IsZero() {
			rows[i], _ = merged(r, row{name: value})
		}
	}
	return rows
}

func (n naive) operand(element syntax.Element) (rows []row) {
	switch e := element.(type) {
	case *syntax.Group:
		return n.group(e)
	case *syntax.Query:
		return n.query(e)
	case *syntax.Union:
		for _, branch := range e.Branches {
			rows = append(rows, n.group(branch)...)
		}
	case *syntax.Values:
		for _, terms := range e.Rows {
			r := row{}
			for i, term := range terms {
				if !term.IsZero() {
					r[e.Vars[i]] = term
				}
			}
			rows = append(rows, r)
		}
	case *syntax.Graph:
		seen := map[rdf.Term]bool{{}: true}
		for _, q := range n.quads {
			if name, ok := n.bind([]syntax.Node{e.Name}, q.Graph); ok && !seen[q.Graph] {
				seen[q.Graph], n.graph = true, q.Graph
				rows = append(rows, n.join(n.group(e.Pattern), []row{name})...)
			}
		}
	case *syntax.Triple:
		if e.Path != nil {
			return n.path(e.Subject, e.Path, e.Object)
		}
		for _, q := range n.quads {
			if r, ok := n.bind([]syntax.Node{e.Subject, e.Predicate, e.Object}, q.Subject, q.Predicate, q.Object); ok && q.Graph == n.graph {
				rows = append(rows, r)
			}
		}
	}
	return rows
}

// given returns the term that a node stands for, if it is no free variable.
func (n naive) given(node syntax.Node) rdf.Term { return cmp.Or(node.Term, n.substituted[node.Var]) }

func (n naive) bind(nodes []syntax.Node, terms ...rdf.Term) (row, bool) {
	n.spend(1)
	r := row{}
	for i, node := range nodes {
		if want := cmp.Or(n.given(node), r[node.Var]); !want.IsZero() && want != terms[i] {
			return nil, false
		} else if want.IsZero() {
			r[node.Var] = terms[i]
		}
	}
	return r, true
}

func (n naive) path(subject syntax.Node, path *syntax.Path, object syntax.Node) (rows []row) {
	for _, pair := range n.pairs(path, n.given(subject), n.given(object)) {
		if r, ok := n.bind([]syntax.Node{subject, object}, pair[0], pair[1]); ok {
			rows = append(rows, r)
		}
	}
	return rows
}

// pairs returns the ends of a path's matches. A given end counts as a node.
func (n naive) pairs(path *syntax.Path, from, to rdf.Term) (pairs [][2]rdf.Term) {
	switch path.Op {
	case syntax.Link, syntax.Negated:
		for _, q := range n.quads {
			for _, inverse := range []bool{false, true} {
				if q.Graph == n.graph && admits(path, q.Predicate, inverse) {
					pairs = append(pairs, map[bool][2]rdf.Term{false: {q.Subject, q.Object}, true: {q.Object, q.Subject}}[inverse])
				}
			}
		}
	case syntax.Inverse:
		for _, pair := range n.pairs(path.Args[0], to, from) {
			pairs = append(pairs, [2]rdf.Term{pair[1], pair[0]})
		}
	case syntax.Alternative:
		return slices.Concat(n.pairs(path.Args[0], from, to), n.pairs(path.Args[1], from, to))
	case syntax.Sequence:
		return n.compose(n.pairs(path.Args[0], from, rdf.Term{}), n.pairs(path.Args[1], rdf.Term{}, to))
	default:
		return n.closure(path, from, to)
	}
	return pairs
}

func admits(path *syntax.Path, predicate rdf.Term, inverse bool) bool {
	if path.Op == syntax.Link {
		return !inverse && path.IRI == predicate
	}
	listed := false
	for _, arg := range path.Args {
		if (arg.Op == syntax.Inverse) == inverse {
			if listed = true; arg.IRI == predicate || inverse && arg.Args[0].IRI == predicate {
				return false
			}
		}
	}
	return listed
}

func (n naive) compose(first, second [][2]rdf.Term) (pairs [][2]rdf.Term) {
	n.spend(len(first) * len(second) / 8)
	for _, a := range first {
		for _, b := range second {
			if a[1] == b[0] {
				pairs = append(pairs, [2]rdf.Term{a[0], b[1]})
			}
		}
	}
	return pairs
}

func (n naive) closure(path *syntax.Path, from, to rdf.Term) [][2]rdf.Term {
	step := n.pairs(path.Args[0], from, to)
	set := map[[2]rdf.Term]bool{}
	for size, more := -1, step; size < len(set) && (size < 0 || path.Op != syntax.ZeroOrOne); {
		size = len(set)
		for _, pair := range more {
			set[pair] = true
		}
		more = n.compose(slices.Collect(maps.Keys(set)), step)
	}
	if path.Op != syntax.OneOrMore {
		set[[2]rdf.Term{from, from}], set[[2]rdf.Term{to, to}] = true, true
		for _, q := range n.quads {
			if q.Graph == n.graph {
				set[[2]rdf.Term{q.Subject, q.Subject}], set[[2]rdf.Term{q.Object, q.Object}] = true, true
			}
		}
		delete(set, [2]rdf.Term{})
	}
	return slices.Collect(maps.Keys(set))
}

func (n naive) query(q *syntax.Query) []row {
	rows := n.group(q.Where)
	if q.Grouped() {
		rows = n.aggregate(q, rows)
	}
	for _, b := range q.Projection {
		if b.Expr != nil && !q.Grouped() {
			rows = n.extend(rows, b.Var, b.Expr)
		}
	}
	slices.SortStableFunc(rows, func(a, b row) int {
		for _, key := range q.OrderBy {
			if relation := order(a[key.Expr.Name], b[key.Expr.Name]); key.Descending && relation != 0 {
				return -relation
			} else if relation != 0 {
				return relation
			}
		}
		return 0
	})
	for i, r := range rows {
		rows[i] = row{}
		for _, b := range q.Projection {
			if term, bound := r[b.Var]; bound {
				rows[i][b.Var] = term
			}
		}
	}
	if q.Distinct {
		rows = distinctRows(rows)
	}
	if rows = rows[min(int(q.Offset), len(rows)):]; q.Limit >= 0 {
		rows = rows[:min(int(q.Limit), len(rows))]
	}
	return rows
}

func (n naive) aggregate(q *syntax.Query, rows []row) (results []row) {
	groups, keys := map[string][]row{}, map[string]row{}
	if len(q.GroupBy) == 0 {
		keys[fmt.Sprint(row{})] = row{}
	}
	for _, r := range rows {
		key := row{}
		for _, b := range q.GroupBy {
			if term, bound := r[b.Var]; bound {
				key[b.Var] = term
			}
		}
		groups[fmt.Sprint(key)], keys[fmt.Sprint(key)] = append(groups[fmt.Sprint(key)], r), key
	}
	for id, result := range keys {
		for _, b := range q.Projection {
			if b.Expr != nil {
				if value := n.fold(b.Expr, groups[id]); !value.IsZero() {
					result[b.Var] = value
				}
			}
		}
		results = append(results, result)
	}
	return results
}

func (n naive) fold(e *syntax.Expr, rows []row) rdf.Term {
	if len(e.Args) == 0 {
		if e.Distinct {
			rows = distinctRows(slices.Clone(rows))
		}
		return integer(len(rows))
	}
	var values []rdf.Term
	for _, r := range rows {
		values = append(values, n.eval(e.Args[0], r))
	}
	if slices.SortFunc(values, order); e.Distinct {
		values = slices.Compact(values)
	}
	sum := integer(0)
	for _, value := range values {
		sum = add(sum, value)
	}
	switch values = slices.DeleteFunc(values, rdf.Term.IsZero); {
	case e.Name == "COUNT":
		return integer(len(values))
	case e.Name == "SUM":
		return sum
	case len(values) == 0:
		return rdf.Term{}
	case e.Name == "MIN":
		return values[0]
	}
	return values[len(values)-1]
}

func integer(n int) rdf.Term { return rdf.NewTypedLiteral(strconv.Itoa(n), vocab.XSDInteger) }

func number(t rdf.Term) (int, bool) {
	n, _ := strconv.Atoi(t.Value())
	return n, t.Datatype() == vocab.XSDInteger
}

func add(a, b rdf.Term) rdf.Term {
	x, ok := number(a)
	if y, alsoOK := number(b); ok && alsoOK {
		return integer(x + y)
	}
	return rdf.Term{}
}

func order(a, b rdf.Term) int {
	rank := func(t rdf.Term) int {
		return map[string]int{vocab.XSDInteger: 1, vocab.XSDBoolean: 2}[t.Datatype()] + int(t.Kind())
	}
	x, _ := number(a)
	y, _ := number(b)
	return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(x, y), cmp.Compare(a.Value(), b.Value()))
}

var yes, no = rdf.NewTypedLiteral("true", vocab.XSDBoolean), rdf.NewTypedLiteral("false", vocab.XSDBoolean)

func boolean(b bool) rdf.Term { return map[bool]rdf.Term{true: yes, false: no}[b] }

func truthOf(t rdf.Term) rdf.Term {
	if n, ok := number(t); ok {
		return boolean(n != 0)
	}
	return map[rdf.Term]rdf.Term{yes: yes, no: no}[t]
}

func (n naive) eval(e *syntax.Expr, r row) rdf.Term {
	n.spend(1)
	args := make([]rdf.Term, len(e.Args))
	for i, arg := range e.Args {
		args[i] = n.eval(arg, r)
	}
	switch {
	case e.Kind == syntax.Variable:
		return cmp.Or(r[e.Name], n.substituted[e.Name])
	case e.Kind == syntax.Constant:
		return e.Term
	case e.Kind == syntax.Exists:
		n.substituted, _ = merged(n.substituted, r)
		return boolean(len(n.group(e.Pattern)) > 0)
	case e.Name == "BOUND":
		return boolean(!args[0].IsZero())
	case e.Name == "COALESCE":
		return cmp.Or(args...)
	case e.Name == "!":
		return map[rdf.Term]rdf.Term{yes: no, no: yes}[truthOf(args[0])]
	case e.Name == "||" || e.Name == "&&":
		if a, b, decisive := truthOf(args[0]), truthOf(args[1]), boolean(e.Name == "||"); a == decisive || b == decisive {
			return decisive
		} else if a == b {
			return a
		}
	case slices.ContainsFunc(args, rdf.Term.IsZero):
	case e.Name == "ISIRI":
		return boolean(args[0].Kind() == rdf.IRI)
	case e.Name == "=" || e.Name == "SAMETERM" || e.Name == "IN" || e.Name == "!=":
		return boolean(slices.Contains(args[1:], args[0]) == (e.Name != "!="))
	case e.Name == "+":
		return add(args[0], args[1])
	case e.Name == "<" && args[0].Kind() == rdf.Literal && args[0].Datatype() == args[1].Datatype():
		return boolean(order(args[0], args[1]) < 0)
	}
	return rdf.Term{}
}
