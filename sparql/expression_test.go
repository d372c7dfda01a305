package sparql_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/sparql"
)

var testOptions = sparql.Options{Prefixes: map[string]string{"": "urn:", "xsd": vocab.XSD}}

// TestExpressions covers what the W3C suites leave open or do not reach. Each
// line is an expression and its value, in which "error" is no value.
func TestExpressions(t *testing.T) {
	const cases = `
		0.1 + 0.2                                            => 0.3
		1 / 3                                                => 0.3333333333333333333333333
		1 / 4                                                => 0.25
		6 / 3                                                => 2.0
		1 / 0                                                => error
		1e0 / 0                                              => "INF"^^xsd:double
		9223372036854775807 + 1                              => 9223372036854775808
		-9223372036854775807 - 2                             => -9223372036854775809
		4294967296 * 4294967296                              => 18446744073709551616
		-(-9223372036854775808)                              => 9223372036854775808
		100000000000000000000 - 99999999999999999999         => 1
		100000000000000000001 > 100000000000000000000        => true
		10 -2 * 3                                            => 4
		"01"^^xsd:integer                                    => 01
		"01"^^xsd:integer + 0                                => 1
		sameTerm(01, 1)                                      => false
		"300"^^xsd:byte + 1                                  => error
		"0.1"^^xsd:float = 0.1                               => true
		"NaN"^^xsd:double = "NaN"^^xsd:double                => false
		"NaN"^^xsd:double != "NaN"^^xsd:double               => true
		"0x10"^^xsd:double + 1                               => error
		ROUND(-2.5)                                          => "-2"^^xsd:decimal
		ROUND(0.49999999999999994e0)                         => 0.0E0
		CEIL(-0.5)                                           => "0"^^xsd:decimal
		ABS(-0.0e0)                                          => 0.0E0
		xsd:integer(-2.9e0)                                  => -2
		xsd:integer(" 12 ")                                  => 12
		xsd:integer("1.5")                                   => error
		xsd:integer(1e20)                                    => 100000000000000000000
		xsd:short(40000)                                     => error
		xsd:string(1.0e7)                                    => "1.0E7"
		xsd:decimal("INF"^^xsd:double)                       => error
		xsd:boolean("yes")                                   => error
		:unknown(1)                                          => error
		IF("x"^^xsd:integer, 1, 2)                           => 2
		1 IN (1/0, 1.0)                                      => true
		1 IN (1/0, 2)                                        => error
		YEAR("-0044-03-15T12:00:00Z"^^xsd:dateTime)          => -44
		YEAR("-13798000000-01-01T00:00:00Z"^^xsd:dateTime)   => -13798000000
		"-0001-12-31"^^xsd:date < "0000-01-01"^^xsd:date     => true
		"9999"^^xsd:gYear < "10000"^^xsd:gYear               => true
		DAY("2023-02-29"^^xsd:date)                          => error
		DAY("2023-12-31T24:00:00"^^xsd:dateTime)             => 1
		HOURS("2020-01-01T23:30:00-08:00"^^xsd:dateTime)     => 23
		SECONDS("2020-01-01T00:00:01.50Z"^^xsd:dateTime)     => 1.5
		TIMEZONE("2020-01-01T00:00:00-05:30"^^xsd:dateTime)  => "-PT5H30M"^^xsd:dayTimeDuration
		"2020-01-01T01:00:00+01:00"^^xsd:dateTime = "2020-01-01T00:00:00Z"^^xsd:dateTime => true
		"2020-01-01T00:00:00"^^xsd:dateTime < "2020-01-01T10:00:00Z"^^xsd:dateTime       => error
		"2020-01-01T00:00:00"^^xsd:dateTime < "2020-01-02T00:00:00Z"^^xsd:dateTime       => true
		xsd:date("2020-03-01T23:00:00+02:00"^^xsd:dateTime)  => "2020-03-01+02:00"^^xsd:date
		xsd:dateTime("-0500-01-02"^^xsd:date)                => "-0500-01-02T00:00:00"^^xsd:dateTime
		"2020-03-01"^^xsd:date - "2020-02-01"^^xsd:date      => "P29D"^^xsd:dayTimeDuration
		"2020-01-31"^^xsd:date + "P1M"^^xsd:duration         => "2020-02-29"^^xsd:date
		"2020-01-01T00:00:00Z"^^xsd:dateTime - "PT0.5S"^^xsd:duration => "2019-12-31T23:59:59.5Z"^^xsd:dateTime
		"PT36H"^^xsd:dayTimeDuration > "P1D"^^xsd:duration   => true
		"P1M"^^xsd:duration < "P30D"^^xsd:duration           => error
		STRLEN("a😀")                                        => 2
		SUBSTR("motor car", 0, 3)                            => "mo"
		SUBSTR("12345", 1.5, 2.6)                            => "234"
		SUBSTR("é😀x"@fr, 2)                                 => "😀x"@fr
		SUBSTR("abc", 2, -1)                                 => ""
		UCASE("straße")                                      => "STRASSE"
		ENCODE_FOR_URI("a b+~é")                             => "a%20b%2B~%C3%A9"
		LANG("x"@en-GB) = "en-gb"                            => true
		STRLANG("x", "not a tag")                            => error
		IRI("a b")                                           => error
		REGEX("a\nb", "a.b")                                 => false
		REGEX("a\nb", "a.b", "s")                            => true
		REGEX("a\nb", "^b$", "m")                            => true
		REGEX("a b", "a \\s [ b]", "x")                      => true
		REGEX("a.C", "A.c", "qi")                            => true
		REGEX("abc", "a.c", "q")                             => false
		REGEX("a", "a", "z")                                 => error
		REGEX("a", "(")                                      => error
		REGEX("é٣", "^\\w\\d$")                              => true
		REGEX("e", "[a-z-[aeiou]]")                          => false
		REGEX("f", "[a-z-[aeiou]]")                          => true
		REGEX("é", "^[\\p{L}-[\\p{IsBasicLatin}]]$")         => true
		REGEX("α", "\\P{IsGreek}")                           => false
		REPLACE("abc", "(b)", "[$1$12\\$\\\\]")              => "a[bb2$\\]c"
		REPLACE("a.c", ".", "$", "q")                        => "a$c"
		REPLACE("abc", "x*", "-")                            => error
		REPLACE("abc", "b", "$")                             => error`
	engine := sparql.New(testOptions)
	for line := range strings.Lines(strings.TrimSpace(cases)) {
		expression, value, _ := strings.Cut(strings.TrimSpace(line), " => ")
		rows, _, err := solve(t, engine, "SELECT ("+expression+" AS ?v) {}")
		want := row{}
		if value != "error" {
			want["v"] = turtle(t, ":s :p "+value+" .")[0].Object
		}
		if err != nil || len(rows) != 1 || rows[0]["v"] != want["v"] {
			t.Errorf("%s is %v (%v), want %s", strings.TrimSpace(expression), rows, err, value)
		}
	}
}

func TestOrderByPutsEveryKindOfTermInItsPlace(t *testing.T) {
	sorted := []string{
		`UNDEF`, `:a`, `:b`, `"NaN"^^xsd:double`, `"-INF"^^xsd:float`, `-1.5`, `2`, `9007199254740992e0`, `9007199254740993`, `false`, `true`,
		`"-0005-01-01"^^xsd:date`, `"1999"^^xsd:gYear`, `"2000-01-01T00:00:00Z"^^xsd:dateTime`, `"B"`, `"a"@en`, `"b"`, `"x"^^:type`,
	}
	var values, want string
	for i := range sorted {
		j := i * 7 % len(sorted)
		values += "(" + sorted[j] + ` "` + string(rune('a'+j)) + `") `
		want += " place=" + string(rune('a'+i))
	}
	rows, _, err := solve(t, sparql.New(testOptions), `SELECT ?place { VALUES (?v ?place) { `+values+`} } ORDER BY ?v`)
	if got := " " + strings.Join(lines(rows, true), " "); err != nil || got != want {
		t.Errorf("got%s (%v)", got, err)
	}
}

func TestLongTextIsReplacedLikeShortText(t *testing.T) {
	for _, n := range []int{2, 3000} {
		query := `SELECT (REPLACE("` + strings.Repeat(`aé aé\n`, n) + `", "^a(x)?(é)", "$2$1", "m") AS ?v) {}`
		if rows, _, err := solve(t, sparql.New(testOptions), query); err != nil || rows[0]["v"].Value() != strings.Repeat("é aé\n", n) {
			t.Errorf("%d lines: got %.80v, %v", n, rows, err)
		}
	}
}

func TestRegexThatTheEngineLacksFailsTheQuery(t *testing.T) {
	for _, pattern := range []string{`(a)\\1`, `a(?=b)`} {
		if _, _, err := solve(t, sparql.New(testOptions), `SELECT * { FILTER REGEX("aa", "`+pattern+`") }`); !errors.Is(err, errors.ErrUnsupported) {
			t.Errorf("%s: got %v", pattern, err)
		}
	}
}
