package results

import (
	"fmt"
	"io"
)

// A server decides what a document holds, so a [Reader] bounds all that it keeps.
const (
	maxSolution  = 64 << 20 // bytes, with whatever precedes the solution
	maxVariables = 100_000
	maxDepth     = 100 // of XML elements
)

var (
	errLongSolution = fmt.Errorf("a solution is longer than %d MiB", maxSolution>>20)
	errVariables    = fmt.Errorf("there are more than %d variables", maxVariables)
	errDepth        = fmt.Errorf("elements are nested more than %d deep", maxDepth)
)

// A ration is a stream that fails once it has given the bytes that are left.
type ration struct {
	r    io.Reader
	left int
}

func (r *ration) Read(p []byte) (int, error) {
	if r.left <= 0 {
		return 0, errLongSolution
	}
	n, err := r.r.Read(p[:min(len(p), r.left)])
	r.left -= n
	return n, err
}
