// Package sql parses the part of SQL that the gold queries of training questions use.
package sql

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A Query is a SELECT, and perhaps another that it is combined with.
type Query struct {
	Columns []Term
	Tables  []Table
	// Conditions has those of ON, WHERE and HAVING.
	Conditions []Condition
	Group      []Term
	Order      *Term
	Descending bool
	Limit      int
	// Operation is "intersect", "union" or "except", if there is a Next.
	Operation string
	Next      *Query
}

// A Table has its name for an alias unless it is given one.
type Table struct{ Name, Alias string }

// A Term is a column, or "*", in an aggregate or not. Names are in lower case.
type Term struct {
	Function, Table, Column string
	Distinct                bool
}

// A Condition compares a term with Values, with an Other term or with a Subquery.
type Condition struct {
	Term
	// Operator is a symbol, or "like", "between" or "in", with "not " before it if so.
	Operator string
	Values   []string
	Other    *Term
	Subquery *Query
	Or       bool
}

var token = regexp.MustCompile(`"[^"]*"|'[^']*'|-?\d+\.?\d*\b|[\w.]+\*?|[<>!]=|<>|[^\s;]`)

type parser struct {
	tokens []string
	err    error
}

// Parse returns an error for all that is outside the part, such as arithmetic.
func Parse(text string) (*Query, error) {
	p := &parser{tokens: token.FindAllString(text, -1)}
	q := p.query()
	if len(p.tokens) > 0 {
		p.fail()
	}
	return q, p.err
}

func (p *parser) fail() {
	if p.err == nil {
		p.err = fmt.Errorf("unsupported SQL at %q", strings.Join(p.tokens[:min(len(p.tokens), 4)], " "))
	}
	p.tokens = nil
}

func (p *parser) peek() string {
	if len(p.tokens) == 0 {
		return ""
	}
	return strings.ToLower(p.tokens[0])
}

func (p *parser) next() string {
	text := p.peek()
	if text == "" {
		p.fail()
	} else {
		p.tokens = p.tokens[1:]
	}
	return text
}

func (p *parser) accept(texts ...string) bool {
	found := slices.Contains(texts, p.peek())
	if found {
		p.next()
	}
	return found
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.fail()
	}
}

func (p *parser) query() *Query {
	q := &Query{}
	p.expect("select")
	p.accept("distinct")
	q.Columns = p.terms()
	p.expect("from")
	for more := true; more; more = p.accept("join", ",") {
		t := Table{Name: p.next()}
		if t.Alias = t.Name; p.accept("as") {
			t.Alias = p.next()
		}
		if q.Tables = append(q.Tables, t); p.accept("on") {
			p.conditions(q)
		}
	}
	if p.accept("where") {
		p.conditions(q)
	}
	if p.accept("group") {
		p.expect("by")
		q.Group = p.terms()
	}
	if p.accept("having") {
		p.conditions(q)
	}
	if p.accept("order") {
		p.expect("by")
		q.Order, q.Descending = new(p.terms()[0]), p.accept("desc")
		p.accept("asc")
	}
	if p.accept("limit") {
		q.Limit, _ = strconv.Atoi(p.next())
	}
	if operation := p.peek(); p.accept("intersect", "union", "except") {
		q.Operation, q.Next = operation, p.query()
	}
	return q
}

func (p *parser) terms() (terms []Term) {
	for more := true; more; more = p.accept(",") {
		terms = append(terms, p.term())
	}
	return terms
}

func (p *parser) term() (t Term) {
	name := p.next()
	if name == "(" {
		t = p.term()
		p.expect(")")
		return t
	} else if p.accept("(") {
		distinct := p.accept("distinct")
		t = p.term()
		t.Function, t.Distinct = name, distinct
		p.expect(")")
		return t
	}
	if t.Column = name; strings.Contains(name, ".") {
		t.Table, t.Column, _ = strings.Cut(name, ".")
	}
	return t
}

func (p *parser) conditions(q *Query) {
	for or := false; ; {
		c := Condition{Term: p.term(), Or: or}
		if p.accept("not") {
			c.Operator = "not "
		}
		switch c.Operator += p.next(); {
		case p.accept("("):
			c.Subquery = p.query()
			p.expect(")")
		case strings.ContainsAny(p.peek()[:min(1, len(p.peek()))], `"'-0123456789`):
			if c.Values = []string{p.literal()}; c.Operator == "between" {
				p.expect("and")
				c.Values = append(c.Values, p.literal())
			}
		default:
			c.Other = new(p.term())
		}
		q.Conditions = append(q.Conditions, c)
		if or = p.accept("or"); !or && !p.accept("and") {
			return
		}
	}
}

func (p *parser) literal() string {
	if len(p.tokens) == 0 {
		return p.next()
	}
	text := p.tokens[0]
	p.next()
	return strings.TrimSpace(strings.Trim(text, `"'`))
}
