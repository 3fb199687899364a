// Package fault defines the few kinds of error that a caller can act on.
// Any other error is the server's own.
package fault

import (
	"errors"
	"fmt"
	"strings"
)

// Kind says what sort of remedy an error needs.
type Kind int

// The kinds of error.
const (
	Invalid Kind = iota + 1
	Unreadable
	NotFound
	Conflict
	TooLarge
	Unauthenticated
	Forbidden
	Busy
	Unavailable
)

// Error is a message for the caller that names a cause and a remedy.
type Error struct {
	Kind    Kind
	Pointer string // RFC 6901, into the request body; empty for the whole request
	// Cause says what is wrong.
	Cause string
	// Remedy says what to do about it. It is empty where the cause leaves no doubt.
	Remedy string
}

func (e *Error) Error() string {
	if e.Remedy == "" {
		return e.Cause
	}
	return e.Cause + ": " + e.Remedy
}

// New returns an error about the whole request.
func New(kind Kind, cause string, args ...any) *Error {
	return At(kind, "", cause, args...)
}

// At returns an error about the part of the request at pointer.
func At(kind Kind, pointer, cause string, args ...any) *Error {
	return &Error{Kind: kind, Pointer: pointer, Cause: fmt.Sprintf(cause, args...)}
}

// Invalidf is At for the commonest kind.
func Invalidf(pointer, cause string, args ...any) *Error {
	return At(Invalid, pointer, cause, args...)
}

// WithRemedy returns the error with this remedy, in place of any that it had.
func (e *Error) WithRemedy(remedy string, args ...any) *Error {
	changed := *e
	changed.Remedy = fmt.Sprintf(remedy, args...)
	return &changed
}

// In returns the error with a place, such as a file's row, before its cause.
func (e *Error) In(place string, args ...any) *Error {
	changed := *e
	changed.Cause = fmt.Sprintf(place, args...) + ": " + e.Cause
	return &changed
}

// Under moves an error's pointer below path. Other errors, and nil, pass through.
func Under(err error, path ...any) error {
	e, ok := errors.AsType[*Error](err)
	if !ok {
		return err
	}
	moved := *e
	moved.Pointer = Pointer(path...) + e.Pointer
	return &moved
}

// KindOf returns the kind of err, or 0 if it has none.
func KindOf(err error) Kind {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Kind
	}
	return 0
}

var pointerEscaper = strings.NewReplacer("~", "~0", "/", "~1")

// Pointer joins field names and indices into a JSON pointer.
func Pointer(path ...any) string {
	var b strings.Builder
	for _, part := range path {
		b.WriteString("/" + pointerEscaper.Replace(fmt.Sprint(part)))
	}
	return b.String()
}

// Locate returns err as an error at pointer, with a place before its cause.
func Locate(err error, pointer, place string, args ...any) error {
	cause, ok := errors.AsType[*Error](err)
	if !ok {
		return err
	}
	moved := cause.In(place, args...)
	moved.Pointer = pointer
	return moved
}
