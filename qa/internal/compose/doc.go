// Package compose builds readings in the language of package tree, one clause at a time.
//
// A [Scene] links a question's words to the part of the schema that they may speak of,
// and finds its values. From a [State], each step offers options: the next kind of
// clause, its field with the words or the value that stand for it, its operator. The
// features of an option say how words, names and data agree, and name no graph, so the
// network that weighs them carries over to graphs that it has never seen.
//
// [Scene.Search] returns the likeliest readings. [Scene.Follow] makes the choices that a
// known reading needs, which is what the network is trained on.
package compose
