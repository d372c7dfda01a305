package dataset

// A SourceError is the failure of one of an engine's sources.
type SourceError struct {
	Index int
	Err   error
}

func (e *SourceError) Error() string { return e.Err.Error() }

// Unwrap returns the source's own error.
func (e *SourceError) Unwrap() error { return e.Err }

// failed returns err, unless it is nil, as the member's failure.
func (m *Member) failed(err error) error {
	if err == nil {
		return nil
	} else if !m.Graph.IsZero() {
		return &SourceError{-1, err}
	}
	return &SourceError{m.number - 1, err}
}

// A ServiceError is the failure of a SERVICE clause.
type ServiceError struct {
	IRI string
	Err error
}

func (e *ServiceError) Error() string { return "SERVICE <" + e.IRI + ">: " + e.Err.Error() }

// Unwrap returns the cause.
func (e *ServiceError) Unwrap() error { return e.Err }
