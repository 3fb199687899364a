// Package strictjson reads JSON from callers. It guesses nothing, and its errors
// say where the trouble is and what to send instead.
package strictjson

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"reflect"
	"regexp"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/fault"
)

// Decode reads data into v. It refuses unknown and repeated names, and null or
// a non-finite value where a number is required.
func Decode(data []byte, v any) error {
	err := json.Unmarshal(data, v, json.RejectUnknownMembers(true), strictNumbers)
	if _, semantic := errors.AsType[*json.SemanticError](err); semantic && fault.KindOf(err) == 0 {
		// Decoding stops at the first error, but broken JSON is the greater one.
		err = cmp.Or(json.Unmarshal(data, new(jsontext.Value)), err)
	}
	if syntactic, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		return explainSyntax(syntactic, data)
	}
	return explain(err)
}

// DecodeStream is Decode for more text than is to be held at once.
func DecodeStream(r io.Reader, v any) error {
	return explain(json.UnmarshalRead(r, v, json.RejectUnknownMembers(true), strictNumbers))
}

func explain(err error) error {
	if err == nil {
		return nil
	}
	if own, ok := errors.AsType[*fault.Error](err); ok {
		if located, ok := errors.AsType[*json.SemanticError](err); ok && own.Pointer == "" {
			placed := *own
			placed.Pointer = string(located.JSONPointer)
			return &placed
		}
		return own
	}
	if semantic, ok := errors.AsType[*json.SemanticError](err); ok {
		return explainMeaning(semantic)
	}
	return fault.New(fault.Unreadable, "cannot read the body as JSON (%v)", err).WithRemedy("check that it is whole")
}

var strictNumbers = json.WithUnmarshalers(json.JoinUnmarshalers(
	json.UnmarshalFromFunc(func(dec *jsontext.Decoder, _ **float64) error {
		if dec.PeekKind() == 'n' {
			return dec.SkipValue() // an optional number that is null is absent
		}
		return errors.ErrUnsupported
	}),
	json.UnmarshalFromFunc(decodeFloat),
	json.UnmarshalFromFunc(decodeWhole),
))

func decodeFloat(dec *jsontext.Decoder, v *float64) error {
	raw, err := dec.ReadValue()
	if err != nil {
		return err
	}
	pointer := func() string { return string(dec.StackPointer()) }
	if raw.Kind() == '0' {
		if *v, err = strconv.ParseFloat(string(raw), 64); err == nil {
			return nil
		}
	}
	if raw.Kind() == '0' || raw.Kind() == 'n' || notFinite.Match(bytes.Trim(raw, `"`)) {
		return errNotFinite(pointer())
	}
	return fault.Invalidf(pointer(), "%s must be a number, without quotes and with a decimal point, not %s",
		subject(pointer()), kinds[raw.Kind()])
}

// decodeWhole takes 3.0 for 3, because some languages write no other way.
func decodeWhole(dec *jsontext.Decoder, v *int) error {
	if dec.PeekKind() != '0' {
		return errors.ErrUnsupported
	}
	raw, err := dec.ReadValue()
	if err != nil {
		return err
	}
	number, err := strconv.ParseFloat(string(raw), 64)
	*v = int(number)
	if err != nil || float64(*v) != number {
		pointer := string(dec.StackPointer())
		return fault.Invalidf(pointer, "%s must be a whole number of ordinary size, not %s",
			subject(pointer), fault.Quote(string(raw)))
	}
	return nil
}

var notFinite = regexp.MustCompile(`(?i)^[-+]?(nan|inf(inity)?)\b`)

func errNotFinite(pointer string) error {
	return fault.Invalidf(pointer, `%s must be a finite number, not NaN, infinity or null. `+
		`If an experiment gave no result, leave the value out and send "state": "infeasible" `+
		`(these settings do not work) or "failed" (the equipment did)`, subject(pointer))
}

func explainSyntax(e *jsontext.SyntacticError, data []byte) error {
	pointer := string(e.JSONPointer)
	if errors.Is(e, jsontext.ErrDuplicateName) {
		return fault.Invalidf(pointer, "%s is given twice", subject(pointer)).WithRemedy("remove one")
	}

	// Some languages write NaN and Infinity bare, which is no JSON.
	const wordLength = 12 // enough for the longest of them, and what follows it
	offset := min(int(e.ByteOffset), len(data))
	start := bytes.LastIndexAny(data[:offset], " \t\r\n:,[") + 1
	if start > 0 && notFinite.Match(data[start:min(start+wordLength, len(data))]) {
		return errNotFinite(pointer)
	}

	line := 1 + bytes.Count(data[:offset], []byte("\n"))
	column := offset - bytes.LastIndexByte(data[:offset], '\n')
	return fault.At(fault.Unreadable, pointer,
		"the body is not valid JSON at line %d, column %d (%v)", line, column, e.Err).
		WithRemedy("check its double quotes, commas and brackets, and save it as UTF-8")
}

func explainMeaning(e *json.SemanticError) error {
	pointer := string(e.JSONPointer)
	switch {
	case errors.Is(e, json.ErrUnknownName):
		return fault.Unknown(pointer, "field", e.JSONPointer.LastToken(), fieldNames(e.GoType))
	case errors.Is(e, strconv.ErrRange) && e.GoType != nil && e.GoType.Kind() != reflect.Int64:
		return errNotFinite(pointer)
	case e.GoType != nil && e.JSONKind == '0' && e.GoType.Kind() == reflect.Int64:
		return fault.Invalidf(pointer, "%s must be a whole number below 2^63, without a decimal point",
			subject(pointer))
	}
	return fault.Invalidf(pointer, "%s must be %s, not %s", subject(pointer), expected(e.GoType), kinds[e.JSONKind])
}

func subject(pointer string) string {
	if pointer == "" {
		return "the body"
	}
	return fault.Quote(pointer[1:])
}

var kinds = map[jsontext.Kind]string{
	'n': "null",
	't': "a boolean",
	'f': "a boolean",
	'"': "a text",
	'0': "a number",
	'{': "an object",
	'[': "a list",
	0:   "this",
}

func expected(t reflect.Type) string {
	if t == nil {
		return "something else"
	}
	switch t.Kind() {
	case reflect.Bool:
		return "true or false"
	case reflect.String:
		return "a text in double quotes"
	case reflect.Slice:
		return "a list"
	case reflect.Struct, reflect.Map:
		return "an object"
	default:
		return "a whole number"
	}
}

func fieldNames(t reflect.Type) []string {
	var names []string
	for _, field := range reflect.VisibleFields(t) {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" && name != "-" {
			names = append(names, name)
		}
	}
	return names
}

// Canonical returns JSON that is the same for any two values that mean the same.
func Canonical(v any) ([]byte, error) {
	data, err := json.Marshal(v)
	if err != nil {
		return nil, err
	}
	value := jsontext.Value(data)
	err = value.Canonicalize(jsontext.CanonicalizeRawInts(false))
	return value, err
}
