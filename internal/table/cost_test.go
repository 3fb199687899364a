package table

import (
	"testing"

	"asktell/internal/study"
)

func TestAWorkbooksCostIsReadAsCarefullyAsAResult(t *testing.T) {
	d := simple("", "").Definition
	d.Cost = "1"
	costed := must(study.New(d))
	rows := []cells{{"x", "y", "cost", "hours"}, {0.1, 30, 5, 1}, {0.2, 34, 777}}
	withFormula := func(formula, value string) string {
		return rewritten(workbook(nil, rows...), `<v>777</v>`, "<f>"+formula+"</f><v>"+value+"</v>")
	}
	checkReadings(t, costed, map[string]reading{
		"one bill for two": {workbook(merged("C2", "C3"), rows...), `refused: row 3, column "cost"`, "merged over"},
		"like the last":    {withFormula("C2", "5"), "0.1,30 0.2,34;", "kept as metadata"},
	})

	unbilled := must(Read([]byte(withFormula("D3*5", "0")), costed, Options{})).Rows
	if *unbilled[0].Cost != 5 || unbilled[1].Cost != nil {
		t.Errorf("a formula over an empty cell gave a cost: %+v", unbilled)
	}
}
