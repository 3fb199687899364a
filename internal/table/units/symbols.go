package units

import (
	"maps"
	"slices"
	"strings"
	"unicode/utf8"
)

// symbol is a power of ten times some powers of base units.
type symbol struct {
	bases  map[string]float64
	decade float64
}

var (
	prefixes = map[string]float64{"G": 9, "M": 6, "k": 3, "": 0, "d": -1, "c": -2, "m": -3, "u": -6, "n": -9, "p": -12}
	// prefixWords spell them out, as in "millilitre".
	prefixWords = map[string]string{"mega": "M", "kilo": "k", "centi": "c", "milli": "m", "micro": "u", "nano": "n"}

	// metric are the symbols that take prefixes. Those that are not listed in derived are bases.
	metric  = strings.Fields("m g s mol L l M W V A J N Pa Hz S Ω T bar eV Da cal Torr")
	derived = map[string]symbol{
		"L":  {map[string]float64{"m": 3}, -3},
		"l":  {map[string]float64{"m": 3}, -3},
		"M":  {map[string]float64{"mol": 1, "m": -3}, 3},
		"Hz": {map[string]float64{"s": -1}, 0},
	}
	// plain are the other symbols.
	plain      = append(strings.Fields("C K F G ° min h d % ‰ ppm ppb equiv rpm psi atm Å wt vol"), currencies...)
	currencies = strings.Fields("$ € £ ¥")

	// spellings are, after each symbol, the words for it. Those are taken in any case, and with a plural's s.
	spellings = []string{
		"C celsius centigrade oc", "K kelvin", "F fahrenheit", "° deg degree", "s sec second", "ms msec", "min minute",
		"h hr hour", "d day", "% percent pct", "equiv eq eqv equivalent", "m metre meter", "um micron", "g gram gramme",
		"L litre liter", "mL cc", "mol mole", "M molar", "W watt", "V volt", "A amp ampere", "J joule", "N newton",
		"Pa pascal", "Hz hertz", "Ω ohm", "Å angstrom", "$ usd", "€ eur", "£ gbp",
	}

	bySymbol, byLowerCase = tabulateSymbols()
	byWord                = tabulateWords()
)

func tabulateSymbols() (map[string]symbol, map[string][]string) {
	symbols := map[string]symbol{}
	lower := map[string][]string{}
	add := func(name string, s symbol) {
		symbols[name] = s
		lower[strings.ToLower(name)] = append(lower[strings.ToLower(name)], name)
	}
	for _, name := range metric {
		base, isDerived := derived[name]
		if !isDerived {
			base.bases = map[string]float64{name: 1}
		}
		for prefix, decade := range prefixes {
			add(prefix+name, symbol{base.bases, base.decade + decade})
		}
	}
	for _, name := range plain {
		add(name, symbol{bases: map[string]float64{name: 1}})
	}
	return symbols, lower
}

func tabulateWords() map[string]string {
	words := map[string]string{}
	for _, line := range spellings {
		names := strings.Fields(line)
		for _, word := range names[1:] {
			words[word], words[word+"s"] = names[0], names[0]
			for long, short := range prefixWords {
				if slices.Contains(metric, names[0]) {
					words[long+word], words[long+word+"s"] = short+names[0], short+names[0]
				}
			}
		}
	}
	words["mins"] = "min"
	return words
}

// resolve returns the symbols that a word stands for: one, or two that are written without a space.
func resolve(word string) (_ []symbol, known bool) {
	lower := strings.ToLower(word)
	for _, name := range []string{word, byWord[lower], inProperCase(word)} {
		if s, ok := bySymbol[name]; ok {
			return []symbol{s}, true
		}
	}
	for i := len(word) - 1; i > 0; i-- { // "mAh" is mA h
		first, isFirst := bySymbol[word[:i]]
		if second, isSecond := bySymbol[word[i:]]; isFirst && isSecond {
			return []symbol{first, second}, true
		}
	}
	if utf8.RuneCountInString(word) <= 4 && word[0] == 'M' { // it may be mega, and not milli
		lower = "M" + lower[1:]
	}
	return []symbol{{bases: map[string]float64{"?" + lower: 1}}}, false
}

// inProperCase returns the one symbol that a word in the wrong case can be, as kPa for KPA, or "".
func inProperCase(word string) string {
	candidates := byLowerCase[strings.ToLower(word)]
	differing := func(names []string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return !bySymbol[name].equal(bySymbol[names[0]]) })
	}
	if differing(candidates) { // the first letter is then a prefix, whose case counts
		candidates = slices.DeleteFunc(slices.Clone(candidates), func(name string) bool { return name[0] != word[0] })
	}
	if len(candidates) == 0 || differing(candidates) {
		return ""
	}
	return candidates[0]
}

func (s symbol) equal(other symbol) bool {
	return s.decade == other.decade && maps.Equal(s.bases, other.bases)
}
