package units

import (
	"strings"
	"testing"
)

func TestSpellingsOfOneUnitAreTheSameAndNoOthersAre(t *testing.T) {
	groups := []string{
		"mL/min|mL min-1|ml·min⁻¹|mL min^-1|mL.min-1|mL per minute|cm3/min|" +
			"mLmin-1|mL min−1|millilitres / MIN|mL*min**-1|mL min -1",
		"mL|ml|cc|cm³|(mL)", "mL min", "ML", "uL|µL|μl|UL|microliter", "L/min|l/min",
		"mW|milliwatts|mw", "MW|megawatt", "mPa", "MPa|MPA", "kPa|KPA|kpa", "mPa s|mPa·s|mPas",
		"mM|mmol/L|mmol l-1|millimolar", "mm|millimetre", "M|mol/L|mol dm-3|Molar", "m|metres", "nM", "nm",
		"s|sec|Seconds", "S", "ms|msec", "mS", "m/s|m s-1", "1/s|s-1|Hz|/s",
		"min|mins|min.|Minutes|MIN", "h|hr|Hours|H",
		"g/m³|g/m^3|g m-3|g/m3|g·m⁻³", "g/m2",
		"mg/mL|g/L", "mg/g|g/kg", "g/g", "mol/mol", "mg", "Mg", "kg|Kg|KG", "g/100 mL",
		"°C|deg C|degC|℃|ºC|C|Celsius|degrees Celsius|oC|° c|ᵒC|deg. C",
		"K|°K|kelvin", "°F", "°|deg|degrees", "°C/min|°C min⁻¹",
		"equiv|equiv.|eq|Eq.|equivalents", "%|percent|％", "mol%|mol %|Mol-%|% mol", "wt%|wt.%|wt. %", "% ee|%ee",
		"kJ/mol|kJ mol-1|kJmol⁻¹", "J/(mol K)|J/mol/K|J mol-1 K-1|J K⁻¹ mol⁻¹", "mAh/g|mA h g-1",
		"a.u.|au|A.U.", "mU", "MU", "counts|Counts|COUNTS", "rpm|RPM", "$/g|USD/g", "€/g",
		"10^3 cells|10³ cells", "10^6 cells", "|-|( )",
	}
	for i, group := range groups {
		for j, other := range groups {
			for a := range strings.SplitSeq(group, "|") {
				if b, _, _ := strings.Cut(other, "|"); Parse(a).Same(Parse(b)) != (i == j) {
					t.Errorf("%q is %q, and %q is %q", a, Parse(a).meaning, b, Parse(b).meaning)
				}
			}
		}
	}
}

func TestWordsAreNoKnownUnits(t *testing.T) {
	for text, known := range map[string]bool{
		"mL min-1": true, "Hours": true, "%": true,
		"old": false, "DATA": false, "ee": false, "": false,
	} {
		if Parse(text).Known != known {
			t.Errorf("%q", text)
		}
	}
}
