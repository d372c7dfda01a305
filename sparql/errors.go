package sparql

import (
	"github.com/sherd/sherd/sparql/internal/budget"
	"github.com/sherd/sherd/sparql/internal/dataset"
)

// The errors in the chain of a query that passes a limit. One that is too long,
// too deep or too large has syntax.ErrTooComplex, and one that asks for what
// the engine cannot do has [errors.ErrUnsupported].
var (
	// ErrTimeout is for [Limits.Timeout].
	ErrTimeout = budget.ErrTimeout
	// ErrMemory is for a query that needs more memory than it could ever have.
	ErrMemory = budget.ErrMemory
	// ErrBusy is for a query that may succeed once others have ended.
	ErrBusy = budget.ErrBusy
)

// A SourceError is the failure of one of an engine's sources. Its field Index is
// the source's place among those given to [New], or -1 for one of
// [Options.Graphs], and Err is the source's error.
type SourceError = dataset.SourceError

// A ServiceError is the failure of a SERVICE clause. Its field IRI names the
// service, and Err is the cause.
type ServiceError = dataset.ServiceError
