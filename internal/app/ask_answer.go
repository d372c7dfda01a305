package app

// An AskAnswer is the answer to a question: its best reading, and the others.
type AskAnswer struct {
	Question string `json:"question"`
	// Interpretation has no answers, no query and no graph if nothing was understood.
	Interpretation
	Alternatives []Interpretation `json:"alternatives"`
	// Approximate is set if no reading matched, and the answers come from relaxed search.
	Approximate bool `json:"approximate"`
	// Message says why there is no answer.
	Message string `json:"message,omitempty"`
}

// An Interpretation is one reading of a question, with what it finds.
type Interpretation struct {
	Answers []Answer `json:"answers"`
	// Total is the number of answers, of which Answers may hold only the first.
	Total int `json:"total"`
	// Score is the reading's share, from 0 to 1, of the belief in all readings.
	Score float64 `json:"score"`
	// Confidence is the estimated chance that the answers are right. It is 0 without a reading.
	Confidence float64 `json:"confidence"`
	// Sure says whether to rely on them. If a reading is not sure, Doubts says why.
	Sure   bool     `json:"sure"`
	Doubts []string `json:"doubts,omitempty"`
	// Sentence restates the reading in plain English.
	Sentence string `json:"sentence,omitempty"`
	// Table is set if the answer has several columns, or its order matters.
	Table   *Table `json:"table,omitempty"`
	SPARQL  string `json:"sparql"`
	Reading *Graph `json:"reading"`
	// Ignored lists the question's words that the reading makes no use of.
	Ignored []string `json:"ignored"`
}

// A Table is an answer as rows, in which an empty cell is nil.
type Table struct {
	Columns []string  `json:"columns"`
	Rows    [][]*Term `json:"rows"`
	// Total is the number of rows, of which Rows may hold only the first.
	Total int `json:"total"`
}

// An Answer is a term, and the facts that lead to it.
type Answer struct {
	Term     Term    `json:"term"`
	Score    float64 `json:"score"`
	Evidence []Fact  `json:"evidence"`
	// Sentences are those of the dataset's text that an approximate answer rests on.
	Sentences []string `json:"sentences,omitempty"`
}

// A Graph is a semantic query graph. It is a tree.
type Graph struct {
	// Form is "list", "count", "sum", "average" or "boolean".
	Form     string   `json:"form"`
	Vertices []Vertex `json:"vertices"`
	Edges    []Edge   `json:"edges"`
}

// A Vertex is a thing that a question names or asks for.
type Vertex struct {
	// Variable is the vertex's name in the query, without "?". It is empty for a named thing.
	Variable string `json:"variable,omitempty"`
	// Words are those of the question that stand for the vertex, if any.
	Words string `json:"words"`
	// Items are what a named thing was matched to: several if they are namesakes.
	Items []Term `json:"items,omitempty"`
	// Class is the class that a variable's values must have.
	Class *Term `json:"class,omitempty"`
	// Condition is a further demand on the values, such as "greatest" or "> 100".
	Condition string `json:"condition,omitempty"`
	// Answer marks the vertex that is asked for.
	Answer bool `json:"answer,omitempty"`
}

// An Edge joins two vertices, in the direction in which the data states it.
type Edge struct {
	// From and To are indexes into the vertices.
	From int `json:"from"`
	To   int `json:"to"`
	// Words are those of the question that stand for the edge. They are empty if it is implied.
	Words     string `json:"words"`
	Predicate Term   `json:"predicate"`
	// Condition is a demand on the fact, such as "in 2010" or "absent".
	Condition string `json:"condition,omitempty"`
}
