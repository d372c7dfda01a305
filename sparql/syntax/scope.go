package syntax

import "slices"

// A varList is a set of variables that keeps the order of their appearance.
type varList struct {
	names []string
	set   map[string]bool
}

func (l *varList) has(name string) bool { return l.set[name] }

func (l *varList) add(name string) {
	if name == "" || l.set[name] {
		return
	}
	if l.set == nil {
		l.set = map[string]bool{}
	}
	l.names, l.set[name] = append(l.names, name), true
}

func (l *varList) addAll(names []string) {
	for _, name := range names {
		l.add(name)
	}
}

// addScope adds the variables that the elements put in scope.
func (l *varList) addScope(elements []Element) {
	for _, element := range elements {
		switch e := element.(type) {
		case *Triple:
			l.addAll([]string{e.Subject.Var, e.Predicate.Var, e.Object.Var})
		case *Group:
			l.addScope(e.Elements)
		case *Optional:
			l.addScope(e.Pattern.Elements)
		case *Union:
			for _, branch := range e.Branches {
				l.addScope(branch.Elements)
			}
		case *Graph:
			l.add(e.Name.Var)
			l.addScope(e.Pattern.Elements)
		case *Service:
			l.add(e.Name.Var)
			l.addScope(e.Pattern.Elements)
		case *Bind:
			l.add(e.Var)
		case *Values:
			l.addAll(e.Vars)
		case *Query:
			for _, b := range e.Projection {
				l.add(b.Var)
			}
		}
	}
}

// Vars returns the variables that are in scope after the group, in order of
// appearance.
func (g *Group) Vars() []string {
	var l varList
	l.addScope(g.Elements)
	return l.names
}

// patternVars returns the variables of the WHERE clause and the trailing VALUES.
func (q *Query) patternVars() []string {
	var l varList
	if l.addScope(q.Where.Elements); q.Values != nil {
		l.addAll(q.Values.Vars)
	}
	return l.names
}

// Grouped reports whether the query groups its solutions: by GROUP BY, or all
// into one group by using an aggregate.
func (q *Query) Grouped() bool {
	return len(q.GroupBy) > 0 || slices.ContainsFunc(q.Having, (*Expr).aggregates) ||
		slices.ContainsFunc(q.Projection, func(b Binding) bool { return b.Expr.aggregates() }) ||
		slices.ContainsFunc(q.OrderBy, func(o Ordering) bool { return o.Expr.aggregates() })
}

func (e *Expr) aggregates() bool {
	return e != nil && (e.Kind == Aggregate || slices.ContainsFunc(e.Args, (*Expr).aggregates))
}

// unaggregatedVars appends the variables that stand outside any aggregate.
func (e *Expr) unaggregatedVars(names []string) []string {
	if e.Kind == Variable {
		return append(names, e.Name)
	}
	if e.Kind != Aggregate {
		for _, arg := range e.Args {
			names = arg.unaggregatedVars(names)
		}
	}
	return names
}
