package study

import "testing"

func TestALongCurveIsThinnedEvenlyOnALogScale(t *testing.T) {
	var reports []Report
	for step := range 20_000 {
		reports = withReport(reports, Report{Step: float64(step)})
	}
	if len(reports) != maxReports || reports[0].Step != 0 || reports[maxReports-1].Step != 19_999 {
		t.Fatalf("%d reports, from %v to %v", len(reports), reports[0], reports[len(reports)-1])
	}
	for i, r := range reports[1:] {
		if before := reports[i].Step; r.Step <= before || r.Step > max(before+1, 1.05*before) {
			t.Errorf("step %v follows %v", r.Step, before)
		}
	}
}
