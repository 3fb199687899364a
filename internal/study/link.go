package study

import (
	"maps"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/fault"
	"asktell/internal/space"
)

// MaxLinks bounds the studies that one learns from.
const MaxLinks = 64

// Link names an earlier study to learn from, which is then called a source.
type Link struct {
	Study string `json:"study"`
	// Names takes the source's names of parameters and outcomes to ours, where they differ.
	Names map[string]string `json:"names,omitempty"`
	// Fixed has our parameters that the source held constant.
	Fixed space.Settings `json:"fixed,omitempty"`
}

// bareLink has none of Link's methods.
type bareLink Link

// MarshalJSONTo writes only the name, if that is all.
func (l Link) MarshalJSONTo(enc *jsontext.Encoder) error {
	if len(l.Names) == 0 && len(l.Fixed) == 0 {
		return json.MarshalEncode(enc, l.Study)
	}
	return json.MarshalEncode(enc, bareLink(l))
}

// UnmarshalJSONFrom reads either form.
func (l *Link) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	switch dec.PeekKind() {
	case '{':
		return json.UnmarshalDecode(dec, (*bareLink)(l))
	case '"':
		return json.UnmarshalDecode(dec, &l.Study)
	}
	if err := dec.SkipValue(); err != nil {
		return err
	}
	return fault.Invalidf(string(dec.StackPointer()), "an entry of learn_from must be a text or an object").
		WithRemedy(linkRemedy)
}

const linkRemedy = `give the exact name of an earlier study, or {"study": NAME}`

// Equal reports whether both say the same, however they were written.
func (l Link) Equal(other Link) bool {
	return l.Study == other.Study && maps.Equal(l.Names, other.Names) && l.Fixed.Equal(other.Fixed)
}

// SourceNames returns those of the studies that it learns from.
func (d Definition) SourceNames() (names []string) {
	for _, link := range d.LearnFrom {
		names = append(names, link.Study)
	}
	return names
}

// checkLinks checks what can be without the sources.
func (s *Study) checkLinks() error {
	if len(s.LearnFrom) > MaxLinks {
		return fault.Invalidf("", "there are %d studies to learn from and the limit is %d", len(s.LearnFrom), MaxLinks).
			WithRemedy("keep those that GET /studies/%s/related lists first", s.Name)
	}
	for i, link := range s.LearnFrom {
		err := s.checkLink(link)
		if slices.Contains(s.SourceNames()[:i], link.Study) {
			err = fault.Invalidf("", "study %s is named twice", fault.Quote(link.Study)).WithRemedy("remove one")
		}
		if err != nil {
			return fault.Under(err, i)
		}
	}
	return nil
}

func (s *Study) checkLink(link Link) error {
	if !ValidName(link.Study) {
		return fault.Invalidf("", "no study can be named %s", fault.Quote(link.Study)).WithRemedy(linkRemedy)
	}
	ours := slices.Concat(s.Space.Names(), s.OutcomeNames())
	taken := map[string]bool{}
	for _, theirs := range slices.Sorted(maps.Keys(link.Names)) {
		name, pointer := link.Names[theirs], fault.Pointer("names", theirs)
		if !slices.Contains(ours, name) {
			return fault.Invalidf(pointer, "this study has no parameter or outcome %s", fault.Quote(name)).
				WithRemedy("names goes from the earlier study's name to this one's, which are %s", fault.List(ours))
		}
		if taken[name] {
			return fault.Invalidf(pointer, "two names lead to %s", fault.Quote(name)).WithRemedy("remove one")
		}
		taken[name] = true
	}
	for _, setting := range link.Fixed {
		if !slices.Contains(s.Space.Names(), setting.Name) {
			pointer := fault.Pointer("fixed", setting.Name)
			return fault.Invalidf(pointer, "this study has no parameter %s", fault.Quote(setting.Name)).
				WithRemedy("did you mean %s? fixed takes this study's parameters that the earlier one held constant",
					fault.Quote(fault.Nearest(setting.Name, s.Space.Names())))
		}
	}
	_, err := s.Space.Read(link.Fixed)
	return fault.Under(err, "fixed")
}
