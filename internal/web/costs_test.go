package web_test

import (
	"fmt"
	"strings"
	"testing"
)

const methodsStudy = `{"name": "s", "seed": 1, "objectives": [{"name": "y", "goal": "maximize"}],
	"cost": "1 + 9 * (method == \"full\")", "stop": {"max_cost": 100}, "interchangeable": [["a"], ["b"]],
	"parameters": [
		{"name": "method", "type": "categorical", "values": ["quick", "full"], "fidelity": "full"},
		{"name": "a", "type": "float", "min": 0, "max": 1, "max_move": 0.5},
		{"name": "b", "type": "float", "min": 0, "max": 1, "max_move": 0.5}]}`

func (s server) answers(line string, parts ...string) {
	s.t.Helper()
	text := s.call(line, "")
	for _, part := range parts {
		if !strings.Contains(text, part) {
			s.t.Errorf("%s lacks %s:\n%s", line, part, text)
		}
	}
}

func TestABudgetByHand(t *testing.T) {
	b := serve(t, "").browse()
	const budgeted = `"seed": 1, "cost": "2", "stop": {"max_cost": 7}, "algorithm": {"name": "random"},`
	b.call("POST /studies", strings.Replace(plainStudy, `"seed": 1,`, budgeted, 1))
	b.open("/ui/studies/s/trials")
	b.click("#ask summary")
	b.fill("#ask textarea", "sum(c) <= 1")
	b.fill(`#ask input`, "5"+enter)
	b.shows("#ask details .error", `"c"`)
	b.fill("#ask textarea", "sum(a) <= 1")
	b.fill(`#ask input`, "5"+enter)
	b.shows("#ask .warning", "It gave 3 trials, because more would go over the study's budget")
	b.shows("#spent", "0 of 7 spent, and 6 set aside")
	b.shows("#summary .badge", "the budget allows no more")

	b.fill(`#pending-1 input`, "4\t-1"+enter)
	b.shows("#cost-1 .error", "A cost must be from 0")
	b.fill(`#cost-1 input`, "0,5"+enter)
	b.until(`!$("#pending-1") && document.activeElement.matches("#pending-2 input")`)
	b.press("5" + enter) // at the stated cost
	b.until(`!$("#pending-2")`)
	b.fill(`#cost-3 input`, "1.25")
	b.click(`#pending-3 [value=failed]`)
	b.shows("#trial-3", "1.25")
	b.until(`$("#spent").textContent.trim() == "3.75 of 7 spent"`)

	b.open("/ui/studies/s/trials/1")
	b.fill(`[data-path='["reason"]']`, "not billed yet")
	b.fill(`[data-path='["cost"]']`, " "+enter)
	b.shows("#history", "cost 0.5")
	b.shows("#record", "Stated cost2")

	b.open("/ui/")
	b.shows("#study-s", "5.25 of 7 spent")
	b.open("/ui/studies/s")
	b.until(`$("#results svg")?.ariaLabel == "Results of y by trial"`)
	b.choose("#course", "cost")
	b.until(`$("#results svg").ariaLabel == "Results of y by cost"`)
	b.until(`$("#results figcaption a").href.includes("along=cost")`)
	b.open("/ui/studies/s?along=cost")
	b.until(`$("#results svg")?.ariaLabel == "Results of y by cost" && $("#course").value == "cost"`)
}

func TestTheFormsSetAndKeepCostsFidelityMovesAndSlots(t *testing.T) {
	b := serve(t, "").browse()
	b.open("/ui/new")
	b.click(`[data-list=parameters] [data-add]`)
	b.click(`[data-extras]`)
	field := func(row int, name string) string {
		return fmt.Sprintf(`[data-list=parameters] [data-row]:nth-of-type(%d) [data-path='[%q]']:enabled`, row, name)
	}
	for row, name := range []string{"a", "b"} {
		b.fill(field(row+1, "name"), name+"\t\t0\t1")
		b.fill(field(row+1, "max_move"), "0,5")
	}
	b.fill(field(3, "name"), "method\tc\tquick; full")
	b.fill(field(3, "fidelity"), "ful")
	b.fill(`[data-list=objectives] input`, "y")
	b.click(`#create summary`)
	b.fill(`[data-path='["interchangeable"]']`, "a"+enter+"b")
	b.fill(`[data-path='["cost"]']`, "2 + a\t100")
	b.fill(`#create input`, "s"+enter)
	b.shows(`label:has([data-path='["fidelity"]']) .error`, `"full"`)
	b.fill(`[aria-invalid]`, "full"+enter)
	b.until(`$("#ask")`)
	kept := []string{`"max_move":0.5`, `"fidelity":"full"`, `"interchangeable":[["a"],["b"]]`, `"max_cost":100`}
	b.answers("GET /studies/s", append(kept, `"cost":"2 + a"`)...)

	b.open("/ui/studies/s/definition")
	b.fill(`#change textarea`, "changed")
	b.click("#change .primary")
	b.shows("main", "Revision 2")
	b.answers("GET /studies/s", append(kept, `"cost":"2 + a"`)...)
	b.fill(`[data-path='["cost"]']`, "3"+enter)
	b.shows("main", "Revision 3")
	b.answers("GET /studies/s", append(kept, `"cost":"3"`)...)
}

func TestPagesTellCheapResultsFromThoseThatCount(t *testing.T) {
	s := serve(t, "")
	s.call("POST /studies", methodsStudy)
	s.call("POST /studies/s/import", "method,a,b,y\nquick,0.1,0.2,70\nquick,0.5,0.6,90\nquick,0.9,0.7,80\n")
	s.answers("GET /ui/", "<td>–</td>", "3 of 100 spent")
	s.answers("GET /ui/studies/s/trials/2", ">cheap</span>")

	s.call("POST /studies/s/import", "method,a,b,y\nfull,0.5,0.6,9\n")
	s.answers("GET /ui/", "<td>y 9 </td>")
	s.answers("GET /ui/studies/s", `trials/4">trial 4</a></small>`, "Only a result with method at full counts", "x=a")
	if page := s.call("GET /ui/studies/s?x=method", ""); strings.Contains(page, "=method") {
		t.Errorf("the fidelity is an axis:\n%s", page)
	}
	if page := s.call("GET /ui/studies/s/trials", ""); strings.Count(page, ">cheap</span>") != 3 {
		t.Error(page)
	}
}

func TestPagesOfAStudyWithoutCostsDoNotAskForThem(t *testing.T) {
	s := serve(t, "")
	s.call("POST /studies", plainStudy)
	s.call("POST /studies/s/suggest", `{"count": 2}`)
	s.call("POST /studies/s/observe", `{"trial": 1, "value": 1}`)
	for _, path := range []string{"/ui/", "/ui/studies/s", "/ui/studies/s/trials", "/ui/studies/s/trials/1"} {
		page := strings.ToLower(s.call("GET "+path, ""))
		if strings.Contains(page, "cost") || strings.Contains(page, "spent") {
			t.Errorf("%s:\n%s", path, page)
		}
	}
	s.call("POST /studies/s/observe", `{"trial": 1, "cost": 3}`)
	s.answers("GET /ui/studies/s/trials", `id="cost-2"`, "3 spent, and 3 set aside")
}
