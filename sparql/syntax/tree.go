package syntax

import "github.com/sherd/sherd/rdf"

// A Form is what a query returns.
type Form uint8

// The four forms of query.
const (
	Select Form = iota
	Ask
	Construct
	Describe
)

// String returns the form's keyword.
func (f Form) String() string { return [...]string{"SELECT", "ASK", "CONSTRUCT", "DESCRIBE"}[f] }

// A Query is a whole query, or a sub-query as an [Element].
type Query struct {
	Form Form
	// Base and Prefixes are those in force after the prologue. A sub-query has none.
	Base     string
	Prefixes map[string]string

	Distinct, Reduced bool
	// Projection lists what SELECT returns. For SELECT *, it holds the
	// variables in scope in order of appearance.
	Projection []Binding
	// Template is what CONSTRUCT builds for each solution.
	Template []*Triple
	// Resources lists what DESCRIBE describes.
	Resources []Node

	// From and FromNamed are the IRIs of the dataset clauses.
	From, FromNamed []string
	Where           *Group
	// GroupBy lists the grouping keys. A plain variable has no Expr, and an
	// expression with no AS has no Var.
	GroupBy []Binding
	Having  []*Expr
	OrderBy []Ordering
	// Limit is -1 if there is none.
	Offset, Limit int64
	// Values is the trailing VALUES clause, or nil.
	Values *Values
}

// A Binding is a variable, with the expression that computes it if there is one.
type Binding struct {
	Var  string
	Expr *Expr
}

// An Ordering is one key of ORDER BY.
type Ordering struct {
	Expr       *Expr
	Descending bool
}

// A Node is a variable, named without its "?", or else a term.
type Node struct {
	Var  string
	Term rdf.Term
}

// An Element is a part of a group: a [*Triple], [*Group], [*Optional],
// [*Union], [*Minus], [*Graph], [*Service], [*Filter], [*Bind], [*Values] or
// [*Query].
type Element interface {
	// String returns the element as SPARQL, with full IRIs.
	String() string
	print(*printer)
}

// A Group is a group graph pattern, { ... }.
type Group struct {
	Elements []Element
}

// A Triple is a triple pattern. If Path is set, it stands for the predicate.
type Triple struct {
	Subject, Predicate, Object Node
	Path                       *Path
}

// An Optional is OPTIONAL { ... }.
type Optional struct {
	Pattern *Group
}

// A Union is two or more groups joined by UNION.
type Union struct {
	Branches []*Group
}

// A Minus is MINUS { ... }.
type Minus struct {
	Pattern *Group
}

// A Graph is GRAPH name { ... }.
type Graph struct {
	Name    Node
	Pattern *Group
}

// A Service is SERVICE name { ... }.
type Service struct {
	Name    Node
	Silent  bool
	Pattern *Group
}

// A Filter is FILTER expression.
type Filter struct {
	Expr *Expr
}

// A Bind is BIND(expression AS ?var).
type Bind struct {
	Var  string
	Expr *Expr
}

// A Values is inline data. The zero term is UNDEF.
type Values struct {
	Vars []string
	Rows [][]rdf.Term
}

// A PathOp is an operator of a property path.
type PathOp uint8

// The operators of property paths.
const (
	Link        PathOp = iota // IRI
	Inverse                   // ^Args[0]
	Sequence                  // Args[0] / Args[1] / ...
	Alternative               // Args[0] | Args[1] | ...
	ZeroOrOne                 // Args[0]?
	ZeroOrMore                // Args[0]*
	OneOrMore                 // Args[0]+
	Negated                   // !(Args[0] | ...), each a Link or the Inverse of one
)

// A Path is a property path.
type Path struct {
	Op   PathOp
	IRI  rdf.Term
	Args []*Path
}

// An ExprKind is a sort of expression.
type ExprKind uint8

// The sorts of expression.
const (
	// Variable has its name in Name.
	Variable ExprKind = iota
	// Constant has its value in Term.
	Constant
	// Operator has its symbol in Name: one of || && ! = != < <= > >= + - * /,
	// "IN" or "NOT IN". || and && take two or more Args, + and - one or two. IN
	// tests Args[0] against the rest.
	Operator
	// Builtin calls the function whose keyword, in upper case, is Name.
	Builtin
	// Call calls the function whose IRI is Name.
	Call
	// Aggregate has its keyword, in upper case, in Name. COUNT(*) has no Args.
	Aggregate
	// Exists tests Pattern. NOT EXISTS is the operator ! applied to it.
	Exists
)

// An Expr is an expression.
type Expr struct {
	Kind ExprKind
	Name string
	Term rdf.Term
	Args []*Expr
	// Distinct is set for an Aggregate or a Call with DISTINCT.
	Distinct bool
	// Separator is that of GROUP_CONCAT.
	Separator string
	Pattern   *Group
}
