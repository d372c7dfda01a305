package fragments_test

import (
	"fmt"
	"net/url"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sherd/sherd/fragments"
	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/rdf"
)

func TestParseTerm(t *testing.T) {
	for text, want := range map[string]rdf.Term{
		`http://ex.org/é#a`:       rdf.NewIRI("http://ex.org/é#a"),
		`<http://ex.org/a>`:       rdf.NewIRI("http://ex.org/a"),
		`<not quite an IRI>`:      rdf.NewIRI("not quite an IRI"),
		`""`:                      rdf.NewLiteral(""),
		`"a"b\n"`:                 rdf.NewLiteral(`a"b\n`),
		"\"two\nlines\"@EN-gb":    rdf.NewLangLiteral("two\nlines", "en-gb"),
		`"a"@en"`:                 rdf.NewLiteral(`a"@en`),
		`"01"^^ex:t`:              rdf.NewTypedLiteral("01", "ex:t"),
		`"01"^^<ex:t>`:            rdf.NewTypedLiteral("01", "ex:t"),
		`"a"^^` + vocab.XSDString: rdf.NewLiteral("a"),
	} {
		if got, err := fragments.ParseTerm(text); got != want || err != nil {
			t.Errorf("%s: got %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestParseValues(t *testing.T) {
	a := rdf.NewIRI("ex:a")
	typed := rdf.NewTypedLiteral
	for text, want := range map[string][][]rdf.Term{
		`(?s ?t) { (<ex:a> UNDEF ) (undef <ex:\u0061> ) }`: {{a, {}}, {{}, a}},
		`(?s ?t) { (<ex:comunica:unknown>) }`:              nil,
		`(){()}`:                                           {{}},
		`(?s){}`:                                           nil,
		`$s { <ex:a> _:b }`:                                {{a}, {rdf.NewBlankNode("b")}},
		`(?a ?b ?c){("" "\"\n\U0001F600)"@EN 'x'^^<ex:t>)}`: {{rdf.NewLiteral(""), rdf.NewLangLiteral("\"\n😀)", "en"), typed("x", "ex:t")}},
		`?a {"""a"b"""}`: {{rdf.NewLiteral(`a"b`)}},
		`(?a ?b ?c ?d){(-01 .5 1.E+3 true)}`: {{
			typed("-01", vocab.XSDInteger), typed(".5", vocab.XSDDecimal), typed("1.E+3", vocab.XSDDouble), typed("true", vocab.XSDBoolean),
		}},
	} {
		if got, err := fragments.ParseValues(text); err != nil || !reflect.DeepEqual(got.Rows, want) {
			t.Errorf("%s: got %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestParseQueryNamesTheCause(t *testing.T) {
	values := func(text string) string { return "values=" + url.QueryEscape(text) }
	var wide strings.Builder
	for i := range fragments.MaxVariables + 1 {
		fmt.Fprintf(&wide, "?v%d ", i)
	}
	for query, want := range map[string]string{
		`subject=Alice`:                 `parameter subject: "Alice" is not an absolute IRI`,
		`subject=+`:                     `not an absolute IRI`,
		`subject=@default`:              `not an absolute IRI`,
		`subject=_:b`:                   `blank node`,
		`subject=ex:a+b`:                `holds the character ' '`,
		`subject=<ex:a`:                 `no closing angle bracket`,
		`subject=ex:%ff`:                `not valid UTF-8`,
		`subject=ex:%zz`:                `invalid URL escape`,
		`subject=?a+b`:                  `not a variable`,
		`subject=ex:a&%73ubject=ex:b`:   `more than once`,
		`object="a`:                     `no closing quote`,
		`object="a"b`:                   `follows the literal's closing quote`,
		`object="a"@`:                   `not a language tag`,
		`object="a"@en--x`:              `not a language tag`,
		`object="a"^^`:                  `datatype`,
		`page=0`:                        `parameter page: "0" is not a whole number`,
		`page=-1`:                       `whole number`,
		`page=1.5`:                      `whole number`,
		`page=9223372036854775807`:      `whole number`,
		values(`(?s`):                   `parameter values: at character 4: expected a variable, found the end`,
		values(`(?s ?s){}`):             `listed twice`,
		values(`(?s){(<ex:a>)`):         `expected ( or }`,
		values(`(?s){()}`):              `expected 1 terms in the row`,
		values(`(?s){(ex:a)}`):          `expected an IRI in angle brackets`,
		values(`(?s){(1.)}`):            `expected an IRI in angle brackets`,
		values(`(?s){(<ex:a) (<ex:b>)`): `expected > to end the IRI`,
		values(`(?s){("a)}`):            `no closing "`,
		values(`(?s){("\uD800")}`):      `Turtle escape`,
		values(`(?s){("a"^^xsd:int)}`):  `datatype in angle brackets`,
		values(`(?s){} LIMIT 1`):        `nothing after }`,

		values("?s{" + strings.Repeat("1 ", fragments.MaxRows+1) + "}"): `more than 1000 rows`,
		values("(" + wide.String() + "){}"):                             `more than 256 variables`,
	} {
		if _, _, err := fragments.ParseQuery(query); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60s: got error %v, want %s", query, err, want)
		}
	}
}

func TestParseQueryOpenPositions(t *testing.T) {
	got, page, err := fragments.ParseQuery("subject=&predicate=%3Fp&object=?&graph=@default&page=&values=&other=%zz")
	want := fragments.Selector{Terms: [4]rdf.Term{3: rdf.NewIRI(fragments.DefaultGraph)}, Variables: [4]string{1: "p"}}
	if got != want || page != 1 || err != nil {
		t.Errorf("got %+v, page %d, %v", got, page, err)
	}
}

func TestSelectorsSurviveTheirQueryString(t *testing.T) {
	text := rapid.OneOf(rapid.String(), rapid.StringOf(rapid.RuneFrom([]rune(`"\@^<>?&+% a:`))))
	term := func(iri *rapid.Generator[string]) *rapid.Generator[rdf.Term] {
		return rapid.Custom(func(t *rapid.T) rdf.Term {
			s := text.Draw(t, "text")
			return rapid.SampledFrom([]rdf.Term{
				{}, rdf.NewIRI(iri.Draw(t, "iri")), rdf.NewLiteral(s), rdf.NewLangLiteral(s, "de-1996"), rdf.NewTypedLiteral(s, "ex:t"),
			}).Draw(t, "term")
		})
	}
	rapid.Check(t, func(t *rapid.T) {
		var want fragments.Selector
		for i := range want.Terms {
			if want.Terms[i] = term(text).Draw(t, "term"); want.Terms[i].IsZero() {
				want.Variables[i] = rapid.SampledFrom([]string{"", "x", "é_1"}).Draw(t, "variable")
			}
		}
		row := rapid.SliceOfN(term(rapid.StringMatching(`ex:[a-zé%&()]*`)), 2, 2)
		want.Values = &fragments.Values{Variables: []string{"x", "y"}, Rows: rapid.SliceOfN(row, 1, 4).Draw(t, "rows")}
		if got, _, err := fragments.ParseQuery(want.Query()); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("%s: got %+v, %v", want.Query(), got, err)
		}
	})
}

func FuzzParseQuery(f *testing.F) {
	f.Add(`subject=?s&object="a"@en&graph=@default&page=2`)
	f.Add(`values=(?s ?t){(<ex:a> UNDEF)("\u00e9"^^<ex:t> 1e3)}`)
	f.Fuzz(func(t *testing.T, query string) {
		selector, _, err := fragments.ParseQuery(query)
		if err != nil {
			return
		}
		if again, _, err := fragments.ParseQuery(selector.Query()); err != nil || again.Query() != selector.Query() {
			t.Fatalf("%s came back as %s, %v", selector.Query(), again.Query(), err)
		}
	})
}
