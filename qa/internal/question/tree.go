package question

import "slices"

// Path returns the words that lie between two words in the tree, and the number
// of arcs that join them.
func (q *Question) Path(a, b int) (between Mask, arcs int) {
	from, to := q.Words[a].node, q.Words[b].node
	var up []int
	for node := from; node >= 0; node = q.tree[node].Head {
		up = append(up, node)
	}
	node := to
	for ; !slices.Contains(up, node); node = q.tree[node].Head {
		between, arcs = between|q.ofNode[node], arcs+1
	}
	for _, above := range up[:slices.Index(up, node)+1] {
		between, arcs = between|q.ofNode[above], arcs+1
	}
	return between &^ q.ofNode[from] &^ q.ofNode[to], arcs - 1
}

// Below returns the words that depend on a word, directly or not.
func (q *Question) Below(i int) (below Mask) {
	for j, lineage := range q.lineage {
		if lineage.Has(i) {
			below |= Bit(j)
		}
	}
	return below &^ q.ofNode[q.Words[i].node]
}

// Role says which argument of the relation at one word another word is: "subject",
// "object", "agent", "owner", "head", or "" if it is none. It follows gAnswer's
// rules, in the terms of Universal Dependencies.
func (q *Question) Role(relation, argument int) string {
	r, a := q.Words[relation].node, q.Words[argument].node
	// A name in apposition stands for its noun: "the film Philadelphia".
	if q.tree[a].Is("appos", "flat") && q.tree[a].Head != r && q.tree[a].Head >= 0 {
		a = q.tree[a].Head
	}
	rel, arg := q.tree[r], q.tree[a]
	switch {
	case arg.Head == r && arg.Is("nsubj", "csubj"):
		return "subject"
	case arg.Head == r && q.Preposition(argument) == "by":
		return "agent"
	case arg.Head == r && rel.Tag != "VERB" && (arg.Is("nmod:poss", "compound") || q.Preposition(argument) == "of"):
		return "owner"
	case arg.Head == r:
		return "object"
	case rel.Head == a && rel.Is("acl"):
		// The noun corefers with the clause's relative pronoun, or with its gap.
		for _, subject := range q.tree.Children(r, "nsubj") {
			if !q.tree[subject].Wh() {
				return "object"
			}
		}
		return "subject"
	case rel.Head == a:
		// The phrase's root is itself an argument: "the capital Paris".
		return "head"
	case rel.Head >= 0 && arg.Head == rel.Head && arg.Is("nsubj"):
		// The subject of its parent: "X wants to marry", "X has a capital".
		return "subject"
	}
	return ""
}

// Preposition returns the preposition or possessive that marks a word, or "".
func (q *Question) Preposition(i int) string {
	for _, child := range q.tree.Children(q.Words[i].node, "case") {
		if m := q.ofNode[child]; m != 0 {
			return q.Words[m.First()].Text
		}
	}
	return ""
}

var (
	whWords     = []string{"what", "which", "who", "whom", "whose", "where", "when", "how"}
	auxiliaries = []string{"is", "are", "was", "were", "do", "does", "did", "has", "have", "had"}
)

func (q *Question) findFocus() {
	wh := slices.IndexFunc(q.Words, func(w Word) bool { return slices.Contains(whWords, w.Text) && !q.tree[w.node].Name })
	switch {
	case len(q.Words) > 0 && slices.Contains(auxiliaries, q.Words[0].Text) && !q.Names.Has(0):
		// "Is it red or green?" asks for a colour.
		if q.Wh = "whether"; slices.ContainsFunc(q.Words, func(w Word) bool { return w.Text == "or" && !q.tree[w.node].Name }) {
			q.Wh = "or"
		}
		return
	case wh >= 0:
		if q.Wh = q.Words[wh].Text; q.Wh == "how" && wh+1 < len(q.Words) && q.Words[wh+1].Cue == Counting {
			q.Wh = "how many"
		}
	}
	common := q.Content &^ q.Names &^ q.Cues
	if q.Wh == "where" || q.Wh == "when" || common == 0 {
		return
	}
	// In "which Picasso is dearest", a name stands for the things that it implies.
	if q.Wh == "which" && q.Names.Has(wh+1) && wh+2 < len(q.Words) && (q.tree[q.Words[wh+1].node].Is("nsubj", "obj") || !q.Content.Has(wh+2)) {
		return
	}
	next := (common &^ Range(0, wh+1)).First()
	if next >= len(q.Words) {
		next = common.First()
	}
	// The focus is the head of the first noun phrase: "X's wife's brother", "the large red car".
	node := q.Words[next].node
	for q.tree[node].Head >= 0 && q.tree[node].Is("nmod:poss", "compound", "amod") && q.ofNode[q.tree[node].Head]&common != 0 {
		node = q.tree[node].Head
	}
	q.Focus = (q.ofNode[node] & common).First()
}
