//go:build unix

package main

import (
	"fmt"

	"asktell/internal/study"
)

const (
	lost      = "acknowledged results lost or changed"
	doubled   = "results doubled"
	twoOwners = "trials with two owners"
	orphaned  = "trials that no worker received"
	repeated  = "points suggested again without being freed"
)

var violations = []string{lost, doubled, twoOwners, orphaned, repeated}

// findings has the cases of each violation.
type findings map[string][]string

func (f findings) add(kind, name string, id int) {
	f[kind] = append(f[kind], fmt.Sprint(name, " ", id))
}

// audit compares the workers' logs with the stored trials of each study.
func audit(logs []entry, stored map[string][]*study.Trial) findings {
	found := findings{}
	for name, trials := range stored {
		owners, outside := map[int]int{}, map[float64]int{}
		for _, t := range trials {
			if t.Source == study.FromOutside {
				outside[t.Values["y"]]++
			}
		}
		for _, e := range logs {
			switch {
			case e.study != name:
			case e.received == nil && outside[e.value] > 1:
				found.add(doubled, name+", ticket", e.ticket)
			case e.received == nil && outside[e.value] == 0, e.received != nil && !e.keptIn(trials):
				found.add(lost, name+", ticket", e.ticket)
			}
			if e.study == name && e.received != nil {
				owners[e.received.ID]++
			}
		}
		found.auditSuggestions(name, trials, owners)
	}
	return found
}

func (e entry) keptIn(trials []*study.Trial) bool {
	if e.received.ID > len(trials) {
		return false
	}
	t := trials[e.received.ID-1]
	return t.Parameters.Equal(e.received.Parameters) && (e.state == "" || t.State == e.state && t.Values["y"] == e.value)
}

func (f findings) auditSuggestions(name string, trials []*study.Trial, owners map[int]int) {
	last := map[string]*study.Trial{}
	for _, t := range trials {
		switch {
		case t.Source == study.FromOutside:
			continue
		case owners[t.ID] == 0:
			f.add(orphaned, name, t.ID)
		case owners[t.ID] > 1:
			f.add(twoOwners, name, t.ID)
		}
		point := fmt.Sprint(t.Parameters)
		if earlier := last[point]; earlier != nil && (!earlier.State.Freed() || earlier.UpdatedAt.After(t.SuggestedAt)) {
			f.add(repeated, name, t.ID)
		}
		last[point] = t
	}
}
