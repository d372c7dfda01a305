package search

import (
	"strconv"

	"github.com/sherd/sherd/qa/internal/linear"
	"github.com/sherd/sherd/qa/internal/query"
	"github.com/sherd/sherd/qa/internal/question"
)

// The templates of features, under the names that files of weights use. To change
// what one means, give it a new name.
var (
	fAbsent           = linear.S("absent")
	fAfterStep        = linear.S("after-step")
	fAnyWordLast      = linear.S("any-word-last")
	fAnyWordStep      = linear.S("any-word-step")
	fArcs             = linear.S("arcs")
	fBack             = linear.S("back")
	fBareQuantity     = linear.S("bare-quantity")
	fBeforeStep       = linear.S("before-step")
	fClass            = linear.S("class")
	fClassAsPredicate = linear.S("class-as-predicate")
	fClassDoubt       = linear.S("class-doubt")
	fConditional      = linear.S("conditional")
	fCounted          = linear.S("counted")
	fCounts           = linear.S("counts")
	fCueApart         = linear.S("cue-apart")
	fCueStep          = linear.S("cue-step")
	fEmpty            = linear.S("empty")
	fEnding           = linear.S("ending")
	fEndsImplied      = linear.S("ends-implied")
	fExcept           = linear.S("except")
	fExpected         = linear.S("expected")
	fFocus            = linear.S("focus")
	fFocusStep        = linear.S("focus-step")
	fFocusType        = linear.S("focus-type")
	fGuess            = linear.S("guess")
	fGuessAgainst     = linear.S("guess-against")
	fHops             = linear.S("hops")
	fIdle             = linear.S("idle")
	fImplied          = linear.S("implied")
	fImpliedNo        = linear.S("implied-no")
	fImpliedStep      = linear.S("implied-step")
	fInverse          = linear.S("inverse")
	fLabel            = linear.S("label")
	fLastMove         = linear.S("last-move")
	fLeaves           = linear.S("leaves")
	fLeftward         = linear.S("leftward")
	fListed           = linear.S("listed")
	fMarkStep         = linear.S("mark-step")
	fMatched          = linear.S("matched")
	fMisuses          = linear.S("misuses")
	fMove             = linear.S("move")
	fName             = linear.S("name")
	fNameAfter        = linear.S("name-after")
	fNameDoubt        = linear.S("name-doubt")
	fNameFame         = linear.S("name-fame")
	fNameLag          = linear.S("name-lag")
	fNameLength       = linear.S("name-length")
	fRole             = linear.S("role")
	fSameness         = linear.S("sameness")
	fShare            = linear.S("share")
	fSingle           = linear.S("single")
	fSize             = linear.S("size")
	fSkipsInText      = linear.S("skips-in-text")
	fSkipsInTree      = linear.S("skips-in-tree")
	fSpread           = linear.S("spread")
	fStep             = linear.S("step")
	fSteps            = linear.S("steps")
	fTagDirection     = linear.S("tag-direction")
	fTies             = linear.S("ties")
	fTimely           = linear.S("timely")
	fTopicAnswers     = linear.S("topic-answers")
	fTopicType        = linear.S("topic-type")
	fTypeMeasure      = linear.S("type-measure")
	fTypeStep         = linear.S("type-step")
	fTyping           = linear.S("typing")
	fUses             = linear.S("uses")
	fUsesWord         = linear.S("uses-word")
	fVague            = linear.S("vague")
	fVia              = linear.S("via")
	fWhKind           = linear.S("wh-kind")
	fWhStep           = linear.S("wh-step")
	fWhType           = linear.S("wh-type")
	fWordClass        = linear.S("word-class")
	fWordIsName       = linear.S("word-is-name")
	fWordPredicate    = linear.S("word-predicate")
	fWordStep         = linear.S("word-step")
	fYield            = linear.S("yield")
)

// Arguments of features.
var (
	none       linear.Symbol
	aName      = linear.S("NAME")
	aCue       = linear.S("CUE")
	aClass     = linear.S("CLASS")
	aPredicate = linear.S("PREDICATE")
	aWord      = linear.S("WORD")
	aListed    = linear.S("LISTED")
	forward    = linear.S("forward")
	backward   = linear.S("backward")
)

// Symbols for small enumerations.
var (
	kinds  = symbols(int(query.Exists)+1, func(i int) string { return query.Kind(i).String() })
	cues   = symbols(int(question.Numeral)+1, func(i int) string { return question.Cue(i).String() })
	counts = symbols(mostHops+2, strconv.Itoa)
)

func symbols(n int, name func(int) string) []linear.Symbol {
	all := make([]linear.Symbol, n)
	for i := range all {
		all[i] = linear.S(name(i))
	}
	return all
}
