package space

import (
	"fmt"
	"hash/fnv"
	"math"
	"slices"
	"strconv"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/fault"
	"asktell/internal/space/formula"
)

// Setting is the value of one parameter as the user sees it: a string, a
// float64 or a bool.
type Setting struct {
	Name  string
	Value any
}

// Settings is a point as the user sees it. It is a JSON object that keeps its order.
type Settings []Setting

// Get returns the value of the named parameter.
func (s Settings) Get(name string) (any, bool) {
	for _, setting := range s {
		if setting.Name == name {
			return setting.Value, true
		}
	}
	return nil, false
}

// Equal reports whether both give the same names the same values.
func (s Settings) Equal(other Settings) bool {
	return len(s) == len(other) && !slices.ContainsFunc(s, func(setting Setting) bool {
		value, _ := other.Get(setting.Name)
		return value != setting.Value
	})
}

// MarshalJSONTo writes the object.
func (s Settings) MarshalJSONTo(enc *jsontext.Encoder) error {
	if err := enc.WriteToken(jsontext.BeginObject); err != nil {
		return err
	}
	for _, setting := range s {
		if err := enc.WriteToken(jsontext.String(setting.Name)); err != nil {
			return err
		}
		if err := json.MarshalEncode(enc, setting.Value); err != nil {
			return err
		}
	}
	return enc.WriteToken(jsontext.EndObject)
}

// UnmarshalJSONFrom reads an object of scalars.
func (s *Settings) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	token, err := dec.ReadToken()
	if err != nil || token.Kind() == 'n' {
		return err
	}
	if token.Kind() != '{' {
		return fault.Invalidf("", `expected an object of parameters, such as {"temperature": 70}`)
	}
	read := make(Settings, 0, 32)
	for dec.PeekKind() != '}' {
		if token, err = dec.ReadToken(); err != nil {
			return err
		}
		setting := Setting{Name: token.String()}
		if err := json.UnmarshalDecode(dec, &setting.Value); err != nil {
			return err
		}
		if !IsScalar(setting.Value) {
			return fault.Invalidf(string(dec.StackPointer()),
				"parameter %s needs a number, a text or a boolean", fault.Quote(setting.Name)).
				WithRemedy("leave it out if it has no value")
		}
		read = append(read, setting)
	}
	*s = append(make(Settings, 0, len(read)), read...) // a study keeps very many, so without room to spare
	_, err = dec.ReadToken()
	return err
}

// Read checks the names and types of settings from a caller, and returns them
// as a point in which the parameters that were left out are absent.
func (s *Space) Read(settings Settings) (Point, error) {
	p := s.absent()
	for _, setting := range settings {
		i, err := s.Index(setting.Name)
		if err == nil {
			p[i], err = s.Dims[i].read(setting.Value)
		}
		if err != nil {
			return nil, fault.Under(err, setting.Name)
		}
	}
	return p, nil
}

func (d *Dim) read(value any) (float64, error) {
	if !d.Numeric() {
		if i, ok := d.indexOf[value]; ok {
			return float64(i), nil
		}
		return 0, formula.UnknownLevel(d.Name, value, d.Values)
	}
	number, ok := value.(float64)
	switch {
	case !ok:
		return 0, fault.Invalidf("",
			"parameter %s takes a number, without quotes, not %s", fault.Quote(d.Name), Show(value))
	case d.Type == Int && number != math.Trunc(number):
		return 0, fault.Invalidf("", "parameter %s takes a whole number, not %v", fault.Quote(d.Name), number)
	}
	return d.tidy(number), nil
}

// Point converts stored settings, which may date from an earlier definition. A
// category that has been dropped since gets a negative index of its own.
func (s *Space) Point(settings Settings) Point {
	p := s.absent()
	for _, setting := range settings {
		i, ok := s.indexOf[setting.Name]
		if !ok {
			continue
		}
		d := s.Dims[i]
		if number, ok := setting.Value.(float64); ok && d.Numeric() {
			p[i] = d.tidy(number)
		} else if level, ok := d.indexOf[setting.Value]; ok {
			p[i] = float64(level)
		} else {
			hash := fnv.New32a()
			_, _ = hash.Write([]byte(Show(setting.Value)))
			p[i] = -2 - float64(hash.Sum32())
		}
	}
	return p
}

// Settings converts a point whose categories are all declared ones.
func (s *Space) Settings(p Point) Settings {
	settings := make(Settings, 0, len(p))
	for i, d := range s.Dims {
		switch {
		case !p.Has(i):
		case d.Numeric():
			settings = append(settings, Setting{d.Name, p[i] + 0}) // adding 0 turns -0 into 0
		default:
			settings = append(settings, Setting{d.Name, d.Values[int(p[i])]})
		}
	}
	return settings
}

// Overlay returns base with changes applied, in the order of declaration. A
// parameter of base that the changes make inactive is dropped.
func (s *Space) Overlay(base, changes Settings) Settings {
	p := s.Point(slices.Concat(base, changes))
	before := s.Point(base)
	var merged Settings
	for _, i := range s.order {
		if _, given := changes.Get(s.Dims[i].Name); !given && !s.active(p, i) && s.active(before, i) {
			p[i] = math.NaN()
		}
	}
	for i, d := range s.Dims {
		value, ok := changes.Get(d.Name)
		if !ok {
			value, ok = base.Get(d.Name)
		}
		if ok && p.Has(i) {
			merged = append(merged, Setting{d.Name, value})
		}
	}
	return merged
}

// Show returns a value as a message has it.
func Show(value any) string {
	if text, ok := value.(string); ok {
		return fault.Quote(text)
	}
	return label(value)
}

// label is a value as the key of a JSON object.
func label(value any) string {
	if number, ok := value.(float64); ok && math.Abs(number) < 1e21 && math.Abs(number) >= 1e-6 {
		return strconv.FormatFloat(number, 'f', -1, 64)
	}
	return fmt.Sprint(value)
}
