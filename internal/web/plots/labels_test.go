package plots

import "testing"

func TestATitleHasItsUnitOnce(t *testing.T) {
	for _, test := range []struct{ name, unit, want string }{
		{"time", "", "time"},
		{"time", "s", "time (s)"},
		{"time (s)", "s", "time (s)"},
	} {
		if got := Titled(test.name, test.unit); got != test.want {
			t.Errorf("got %q, want %q", got, test.want)
		}
	}
}

func TestASettingIsExactOnlyIfThatIsShort(t *testing.T) {
	for value, want := range map[any]string{1234.5678: "1234.5678", 1.0 / 3: "0.333333", "DMF": "DMF", true: "true"} {
		if got := Setting(value); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
