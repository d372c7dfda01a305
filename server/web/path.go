package web

import "github.com/sherd/sherd/internal/pathview"

// Path is the Answer of the [Facts] page whose Route is "path".
type Path struct {
	*pathview.Answer
	// Remote says that items have no page of facts to link to.
	Remote bool
}
