package space

import (
	"bytes"
	"math"
	"strconv"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// A listed value of 1.0 is the same number as 1 here, but not to a caller whose language tells
// floats from integers: to scikit-learn, 1.0 is all of the features and 1 is one. So it keeps its point.

// spelt is a listed value, and whether it is a whole number that was written as a float.
type spelt struct {
	value   any
	asFloat bool
}

// UnmarshalJSONFrom reads any value.
func (s *spelt) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	if dec.PeekKind() != '0' {
		return json.UnmarshalDecode(dec, &s.value)
	}
	raw, err := dec.ReadValue()
	if err != nil {
		return err
	}
	number, err := strconv.ParseFloat(string(raw), 64)
	s.value = number
	s.asFloat = number == math.Trunc(number) && bytes.ContainsAny(raw, ".eE")
	return err
}

// MarshalJSONTo writes it.
func (s spelt) MarshalJSONTo(enc *jsontext.Encoder) error {
	if number, ok := s.value.(float64); ok && s.asFloat && math.Abs(number) < 1e21 { // from there on it has an exponent
		return enc.WriteValue(strconv.AppendFloat(nil, number, 'f', 1, 64))
	}
	return json.MarshalEncode(enc, s.value)
}

// bareParameter has none of Parameter's methods.
type bareParameter Parameter

// speltParameter is a Parameter in JSON. Its own Values hide those of the other.
type speltParameter struct {
	bareParameter
	Values []spelt `json:"values,omitempty"`
}

// UnmarshalJSONFrom notes how the values are spelt.
func (p *Parameter) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	var read speltParameter
	if err := json.UnmarshalDecode(dec, &read); err != nil {
		return err
	}
	*p = Parameter(read.bareParameter)
	if read.Values != nil {
		p.Values = make([]any, len(read.Values))
	}
	for i, s := range read.Values {
		p.Values[i] = s.value
		if s.asFloat {
			p.floats = append(p.floats, i)
		}
	}
	return nil
}

// MarshalJSONTo spells the values as they were read.
func (p Parameter) MarshalJSONTo(enc *jsontext.Encoder) error {
	if p.floats == nil {
		return json.MarshalEncode(enc, bareParameter(p))
	}
	written := speltParameter{bareParameter(p), make([]spelt, len(p.Values))}
	for i, value := range p.Values {
		written.Values[i].value = value
	}
	for _, i := range p.floats {
		written.Values[i].asFloat = true
	}
	return json.MarshalEncode(enc, written)
}
