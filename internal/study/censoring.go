package study

// Censoring says on which side of a reported value the truth lies. It is "" for a value that was measured.
type Censoring string

// The sides.
const (
	Below Censoring = "below"
	Above Censoring = "above"
)
