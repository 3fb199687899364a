//go:build unix

package main

import (
	"fmt"

	"asktell/internal/study"
)

const (
	lost      = "acknowledged results lost or changed"
	misplaced = "results on another trial"
	refused   = "results refused"
	doubled   = "results doubled"
	twoOwners = "trials with two owners"
	orphaned  = "trials that no worker received"
	repeated  = "points suggested again without being freed"
)

var violations = []string{lost, misplaced, refused, doubled, twoOwners, orphaned, repeated}

// findings has the cases of each violation.
type findings map[string][]string

func (f findings) add(kind, name string, id int) {
	f[kind] = append(f[kind], fmt.Sprint(name, " ", id))
}

// byValue finds a result's trials, since no two results are equal.
func byValue(trials []*study.Trial) map[float64][]*study.Trial {
	found := map[float64][]*study.Trial{}
	for _, t := range trials {
		if y, ok := t.Values["y"]; ok {
			found[y] = append(found[y], t)
		}
	}
	return found
}

// audit compares the workers' logs with the stored trials of each study.
func audit(logs []entry, stored map[string][]*study.Trial) findings {
	found := findings{}
	for name, trials := range stored {
		results := byValue(trials)
		owners, lostOwners := map[string]int{}, map[string]int{}
		kept := map[string]bool{}
		for _, t := range trials {
			kept[t.UID] = true
		}
		for _, e := range logs {
			if e.study != name {
				continue
			}
			if violation := e.violation(results[e.value], kept); violation != "" {
				found.add(violation, name+", ticket", e.ticket)
			}
			// A trial whose result the standby lacked is pending again, and its worker resumes it.
			if e.received != nil && e.atRisk && e.state != "" && results[e.value] == nil {
				lostOwners[e.received.UID]++
			} else if e.received != nil {
				owners[e.received.UID]++
			}
		}
		found.auditSuggestions(name, trials, owners, lostOwners)
	}
	return found
}

// violation takes the trials that have the entry's value and the stored uids, and returns "" if all is well.
func (e entry) violation(holders []*study.Trial, kept map[string]bool) string {
	switch {
	case e.refused:
		return refused
	case e.state == "" && !e.atRisk && !kept[e.received.UID]:
		return lost
	case e.state == "" || len(holders) == 0 && e.atRisk:
		return ""
	case len(holders) > 1:
		return doubled
	case len(holders) == 0 || holders[0].State != e.state:
		return lost
	case e.received != nil && (holders[0].UID != e.received.UID || !holders[0].Parameters.Equal(e.received.Parameters)):
		return misplaced
	}
	return ""
}

func (f findings) auditSuggestions(name string, trials []*study.Trial, owners, lostOwners map[string]int) {
	last := map[string]*study.Trial{}
	for _, t := range trials {
		switch {
		case t.Source == study.FromOutside:
			continue
		case owners[t.UID]+lostOwners[t.UID] == 0:
			f.add(orphaned, name, t.ID)
		case owners[t.UID] > 1:
			f.add(twoOwners, name, t.ID)
		}
		point := fmt.Sprint(t.Parameters)
		if earlier := last[point]; earlier != nil && !freedBefore(earlier, t) {
			f.add(repeated, name, t.ID)
		}
		last[point] = t
	}
}

// freedBefore reports whether a trial had given its point up by the time that a later one was suggested.
func freedBefore(earlier, later *study.Trial) bool {
	return earlier.State.Freed() && !earlier.UpdatedAt.After(later.SuggestedAt)
}

// casualties counts what the failovers did, which is no violation: the results that
// never reached a standby, and those of trials that never did.
func casualties(logs []entry, stored map[string][]*study.Trial) (forfeit, standIns int) {
	for name, trials := range stored {
		results := byValue(trials)
		for _, e := range logs {
			switch holders := results[e.value]; {
			case e.study != name || e.state == "" || e.refused:
			case holders == nil:
				forfeit++
			case e.received != nil && holders[0].Source == study.FromOutside:
				standIns++
			}
		}
	}
	return forfeit, standIns
}
