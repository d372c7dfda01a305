package spider

import (
	"fmt"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/rdf"
)

var (
	number = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d\d?)?$`)
	moment = regexp.MustCompile(`^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)Z?$`)
	key    = regexp.MustCompile(`/[^/=]+=([^/=]*)$`)
)

const unbound = "\x01"

// plain returns a text that is equal for equal values: numbers to seven digits unless they
// are whole, and text without case or spacing.
func plain(v any) string {
	if v == nil {
		return unbound
	} else if n, ok := v.(float64); ok {
		v = strconv.FormatFloat(n, 'f', -1, 64)
	}
	text := strings.Join(strings.Fields(fmt.Sprint(v)), " ")
	if text != "" && text[0] <= '9' && number.MatchString(text) {
		n, _ := strconv.ParseFloat(text, 64)
		if n != float64(int64(n)) {
			n, _ = strconv.ParseFloat(strconv.FormatFloat(n, 'g', 7, 64), 64)
		}
		return strconv.FormatFloat(n, 'f', -1, 64)
	} else if len(text) >= len("2000-01-01 00:00:00") && moment.MatchString(text) {
		return moment.ReplaceAllString(text, "$1 $2")
	}
	return strings.ToLower(text)
}

// Right reports whether a table has just the question's rows. They are compared as sets, with
// the columns in any order. An entity stands for its label or, throughout a column, for the key
// in its IRI. One column of entities may stand for up to three that spell their labels. Ordered
// rows must come in order, but for ties.
func (q Question) Right(index *facts.Index, table [][]rdf.Term) bool {
	if len(table) == 0 || len(q.Rows) == 0 {
		return false
	}
	width, wanted := len(table[0]), len(q.Rows[0])
	joined := width == 1 && wanted > 1 && wanted <= 3 && !slices.ContainsFunc(table, func(row []rdf.Term) bool { return row[0].IsZero() || row[0].Kind() == rdf.Literal })
	if width != wanted && !joined {
		return false
	}
	gold, cells := make([][]string, len(q.Rows)), map[string]bool{}
	for i, row := range q.Rows {
		for _, cell := range row {
			gold[i], cells[plain(cell)] = append(gold[i], plain(cell)), true
		}
	}
	forms := make([][][]string, width)
	for c := range forms {
		var byName, byKey []string
		for _, row := range table {
			name, key := formsOf(index, row[c], cells)
			byName, byKey = append(byName, name), append(byKey, key)
		}
		if forms[c] = [][]string{byName}; !slices.Equal(byName, byKey) {
			forms[c] = append(forms[c], byKey)
		}
	}
	if !joined {
		return q.assign(gold, make([]string, len(table)), forms, 0)
	}
	for _, order := range [][]int{{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}} {
		names := make([][]string, len(gold))
		for i, row := range gold {
			var parts []string
			for _, c := range order {
				if c < wanted && row[c] != unbound {
					parts = append(parts, row[c])
				}
			}
			names[i] = []string{plain(strings.Join(parts, " "))}
		}
		if q.assign(names, make([]string, len(table)), forms, 0) {
			return true
		}
	}
	return false
}

func formsOf(index *facts.Index, term rdf.Term, cells map[string]bool) (byName, byKey string) {
	if term.IsZero() {
		return unbound, unbound
	} else if byName = plain(term.Value()); term.Kind() == rdf.Literal {
		return byName, byName
	}
	label := plain(index.Label(index.Lookup(term)))
	if byKey = label; !cells[byName] {
		byName = label
	}
	if found := key.FindStringSubmatch(term.Value()); found != nil {
		text, _ := url.PathUnescape(found[1])
		byKey = plain(text)
	}
	return byName, byKey
}

// assign tries each column that is left as the next of the gold's, after those in the rows.
func (q Question) assign(gold [][]string, rows []string, left [][][]string, done int) bool {
	wanted := make([]string, len(gold))
	for i, row := range gold {
		for _, cell := range row[:done] {
			wanted[i] += cell + "\x00"
		}
	}
	if !maps.Equal(set(rows), set(wanted)) {
		return false
	} else if len(left) == 0 {
		return !q.Ordered || q.inOrder(rows, wanted)
	}
	for c, forms := range left {
		for _, column := range forms {
			longer := slices.Clone(rows)
			for i, cell := range column {
				longer[i] += cell + "\x00"
			}
			if q.assign(gold, longer, slices.Delete(slices.Clone(left), c, c+1), done+1) {
				return true
			}
		}
	}
	return false
}

func set(rows []string) map[string]bool {
	all := map[string]bool{}
	for _, row := range rows {
		all[row] = true
	}
	return all
}

// inOrder reports whether each row first occurs no earlier than those of the runs before its own.
func (q Question) inOrder(rows, gold []string) bool {
	runs, runOf := q.Runs, map[string]int{}
	if len(runs) == 0 {
		runs = slices.Repeat([]int{1}, len(gold))
	}
	for run, size := range runs {
		for _, row := range gold[:size] {
			if _, seen := runOf[row]; !seen {
				runOf[row] = run
			}
		}
		gold = gold[size:]
	}
	latest, seen := 0, map[string]bool{}
	for _, row := range rows {
		if seen[row] {
			continue
		} else if runOf[row] < latest {
			return false
		}
		latest, seen[row] = runOf[row], true
	}
	return true
}
