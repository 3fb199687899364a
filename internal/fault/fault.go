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
	Detail  string
}

func (e *Error) Error() string { return e.Detail }

// New returns an error about the whole request.
func New(kind Kind, format string, args ...any) error {
	return At(kind, "", format, args...)
}

// At returns an error about the part of the request at pointer.
func At(kind Kind, pointer, format string, args ...any) error {
	return &Error{Kind: kind, Pointer: pointer, Detail: fmt.Sprintf(format, args...)}
}

// Invalidf is At for the commonest kind.
func Invalidf(pointer, format string, args ...any) error {
	return At(Invalid, pointer, format, args...)
}

// Under moves an error's pointer below path. Other errors, and nil, pass through.
func Under(err error, path ...any) error {
	e, ok := errors.AsType[*Error](err)
	if !ok {
		return err
	}
	return &Error{Kind: e.Kind, Pointer: Pointer(path...) + e.Pointer, Detail: e.Detail}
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
