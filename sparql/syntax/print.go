package syntax

import (
	"strconv"
	"strings"

	"github.com/sherd/sherd/rdf"
)

// A printer writes a tree as SPARQL on one line, with a space between tokens.
type printer struct {
	strings.Builder
}

func printed(write func(*printer)) string {
	var p printer
	write(&p)
	return p.String()
}

func (p *printer) put(tokens ...string) {
	for _, token := range tokens {
		if p.Len() > 0 {
			p.WriteByte(' ')
		}
		p.WriteString(token)
	}
}

func (p *printer) putIf(condition bool, tokens ...string) {
	if condition {
		p.put(tokens...)
	}
}

// String returns the variable or the term as SPARQL.
func (n Node) String() string {
	if n.Var != "" {
		return "?" + n.Var
	}
	return n.Term.String()
}

// String returns the query as SPARQL with full IRIs.
func (q *Query) String() string { return printed(q.print) }

func (g *Group) String() string    { return printed(g.print) }
func (t *Triple) String() string   { return printed(t.print) }
func (o *Optional) String() string { return printed(o.print) }
func (u *Union) String() string    { return printed(u.print) }
func (m *Minus) String() string    { return printed(m.print) }
func (g *Graph) String() string    { return printed(g.print) }
func (s *Service) String() string  { return printed(s.print) }
func (f *Filter) String() string   { return printed(f.print) }
func (b *Bind) String() string     { return printed(b.print) }
func (v *Values) String() string   { return printed(v.print) }

func (q *Query) print(p *printer) {
	p.putIf(q.Base != "", "BASE", rdf.NewIRI(q.Base).String())
	p.put(q.Form.String())
	p.putIf(q.Distinct, "DISTINCT")
	p.putIf(q.Reduced, "REDUCED")
	p.putIf(q.Form == Select && len(q.Projection) == 0 || q.Form == Describe && len(q.Resources) == 0, "*")
	for _, b := range q.Projection {
		b.print(p)
	}
	for _, node := range q.Resources {
		p.put(node.String())
	}
	if q.Form == Construct {
		p.put("{")
		for _, triple := range q.Template {
			triple.print(p)
		}
		p.put("}")
	}
	for _, name := range q.From {
		p.put("FROM", rdf.NewIRI(name).String())
	}
	for _, name := range q.FromNamed {
		p.put("FROM NAMED", rdf.NewIRI(name).String())
	}
	p.put("WHERE")
	q.Where.print(p)
	q.printModifiers(p)
}

func (q *Query) printModifiers(p *printer) {
	p.putIf(len(q.GroupBy) > 0, "GROUP BY")
	for _, key := range q.GroupBy {
		key.print(p)
	}
	p.putIf(len(q.Having) > 0, "HAVING")
	for _, condition := range q.Having {
		p.put("(" + condition.String() + ")")
	}
	p.putIf(len(q.OrderBy) > 0, "ORDER BY")
	for _, key := range q.OrderBy {
		switch {
		case key.Descending:
			p.put("DESC(" + key.Expr.String() + ")")
		case key.Expr.Kind == Variable:
			p.put(key.Expr.String())
		default:
			p.put("ASC(" + key.Expr.String() + ")")
		}
	}
	p.putIf(q.Limit >= 0, "LIMIT", strconv.FormatInt(q.Limit, 10))
	p.putIf(q.Offset > 0, "OFFSET", strconv.FormatInt(q.Offset, 10))
	if q.Values != nil {
		q.Values.print(p)
	}
}

func (b Binding) print(p *printer) {
	switch {
	case b.Expr == nil:
		p.put("?" + b.Var)
	case b.Var == "":
		p.put("(" + b.Expr.String() + ")")
	default:
		p.put("(" + b.Expr.String() + " AS ?" + b.Var + ")")
	}
}

func (g *Group) print(p *printer) {
	p.put("{")
	for _, element := range g.Elements {
		element.print(p)
	}
	p.put("}")
}

func (t *Triple) print(p *printer) {
	if t.Path != nil {
		p.put(t.Subject.String(), t.Path.String(), t.Object.String(), ".")
	} else {
		p.put(t.Subject.String(), t.Predicate.String(), t.Object.String(), ".")
	}
}

func (o *Optional) print(p *printer) {
	p.put("OPTIONAL")
	o.Pattern.print(p)
}

func (u *Union) print(p *printer) {
	for i, branch := range u.Branches {
		p.putIf(i > 0, "UNION")
		branch.print(p)
	}
}

func (m *Minus) print(p *printer) {
	p.put("MINUS")
	m.Pattern.print(p)
}

func (g *Graph) print(p *printer) {
	p.put("GRAPH", g.Name.String())
	g.Pattern.print(p)
}

func (s *Service) print(p *printer) {
	p.put("SERVICE")
	p.putIf(s.Silent, "SILENT")
	p.put(s.Name.String())
	s.Pattern.print(p)
}

func (f *Filter) print(p *printer) { p.put("FILTER(" + f.Expr.String() + ")") }

func (b *Bind) print(p *printer) { p.put("BIND(" + b.Expr.String() + " AS ?" + b.Var + ")") }

func (v *Values) print(p *printer) {
	p.put("VALUES", "(")
	for _, name := range v.Vars {
		p.put("?" + name)
	}
	p.put(")", "{")
	for _, row := range v.Rows {
		p.put("(")
		for _, term := range row {
			if term.IsZero() {
				p.put("UNDEF")
			} else {
				p.put(term.String())
			}
		}
		p.put(")")
	}
	p.put("}")
}

// String returns the path as SPARQL with full IRIs.
func (path *Path) String() string {
	args := make([]string, len(path.Args))
	for i, arg := range path.Args {
		if args[i] = arg.String(); arg.Op != Link && path.Op != Negated {
			args[i] = "(" + args[i] + ")"
		}
	}
	switch path.Op {
	case Link:
		return path.IRI.String()
	case Inverse:
		return "^" + args[0]
	case Sequence:
		return strings.Join(args, "/")
	case Alternative:
		return strings.Join(args, "|")
	case ZeroOrOne:
		return args[0] + "?"
	case ZeroOrMore:
		return args[0] + "*"
	case OneOrMore:
		return args[0] + "+"
	default:
		return "!(" + strings.Join(args, "|") + ")"
	}
}

// String returns the expression as SPARQL with full IRIs.
func (e *Expr) String() string {
	args := make([]string, len(e.Args))
	for i, arg := range e.Args {
		if args[i] = arg.String(); e.Kind == Operator && arg.Kind == Operator {
			args[i] = "(" + args[i] + ")"
		}
	}
	switch e.Kind {
	case Variable:
		return "?" + e.Name
	case Constant:
		return e.Term.String()
	case Exists:
		return "EXISTS " + e.Pattern.String()
	case Operator:
		if strings.HasSuffix(e.Name, "IN") {
			return args[0] + " " + e.Name + " (" + strings.Join(args[1:], ", ") + ")"
		} else if len(args) == 1 {
			return e.Name + args[0]
		}
		return strings.Join(args, " "+e.Name+" ")
	}
	name, list := e.Name, strings.Join(args, ", ")
	switch {
	case e.Kind == Call:
		name = rdf.NewIRI(name).String()
	case name == "GROUP_CONCAT":
		list += "; SEPARATOR=" + rdf.NewLiteral(e.Separator).String()
	case name == "COUNT" && len(args) == 0:
		list = "*"
	}
	if e.Distinct {
		list = "DISTINCT " + list
	}
	return name + "(" + list + ")"
}
