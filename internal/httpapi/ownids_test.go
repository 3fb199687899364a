package httpapi

import (
	"strings"
	"testing"
)

// sheet has rows, between spaces, of an id, x, y and perhaps a state.
func sheet(idColumn, rows string) string {
	text := idColumn + ",x,y,state\n"
	for row := range strings.FieldsSeq(rows) {
		text += row + strings.Repeat(",", 3-strings.Count(row, ",")) + "\n"
	}
	return text
}

const master = "1,0.1,41 2,0.08,55 3,0.3,62 4,0.4,20"

func (c client) holds(trials string) {
	c.t.Helper()
	var got []string
	for _, t := range c.ok("GET /studies/s/trials", nil).at("trials").list() {
		got = append(got, t.at("parameters", "x").String()+","+t.at("values", "y").String())
	}
	if strings.Join(got, " ") != trials {
		c.t.Errorf("the trials are %s, want %s", got, trials)
	}
}

func TestARowThatComesAgainUnderItsNumberCorrectsItsTrial(t *testing.T) {
	for _, header := range []string{"Entry", "Run", "#", "Exp. No.", "run_id"} {
		c := newClient(t)
		c.create("")
		c.has(c.ok(importing, sheet(header, master)), `{"imported": 4, "id_column": "`+header+`", "warnings": []}`)
		mended := sheet(header, "004,0.4,20,failed 1,0.1,41 2,0.8,55 3,0.3,62 5,0.1,41")
		preview := c.ok(importing+"?dry_run=true", mended)
		c.has(preview, `{"imported": 3, "corrected": 2}`)
		c.mentions(preview, `row 4 corrects trial 2: "x" from 0.08 to 0.8`)
		c.has(preview.at("trials", 1), `{"id": 2, "parameters": {"x": 0.8}, "history": [{"parameters": {"x": 0.08}}]}`)
		c.holds("0.1,41 0.08,55 0.3,62 0.4,20")
		c.ok(importing, mended)
		c.has(c.ok(importing, mended), `{"imported": 0}`)
		c.holds("0.1,41 0.8,55 0.3,62 0.4,20 0.1,41")
		c.has(c.ok("GET /studies/s", nil), `{"counts": {"failed": 1}}`)
		// A replicate under a new number, and the typo was none.
		c.ok(importing, sheet(strings.ToUpper(header), "6,0.1,41 2,0.08,55"))
		c.holds("0.1,41 0.08,55 0.3,62 0.4,20 0.1,41 0.1,41")
	}
}

func TestAnotherSheetThatCountsFromOneOverwritesNothing(t *testing.T) {
	c := newClient(t)
	c.create("")
	c.ok(importing, sheet("Run", master))
	const tuesday = "1,0.6,1 2,0.7,2 3,0.8,62 4,0.9,4 5,1,5"
	c.mentions(c.ok(importing, sheet("Run", tuesday)), "taken for another sheet")
	c.has(c.ok(importing, sheet("Run", master+" 5,0.5,30")), `{"imported": 1, "corrected": 0}`)
	c.has(c.ok(importing, sheet("Run", tuesday+" 6,0,0")), `{"imported": 1, "corrected": 0}`)
	c.has(c.ok(importing, sheet("Run", "1,0.6,1 2,0.7,22")), `{"corrected": 1}`)
	const all = "0.1,41 0.08,55 0.3,62 0.4,20 0.6,1 0.7,22 0.8,62 0.9,4 1,5 0.5,30 0,0"
	c.holds(all)

	rerun := sheet("Run", "1,0.1,40 2,0.08,57 3,0.3,62 4,0.4,21")
	c.mentions(c.want(422, importing, rerun), "3 of the 4 rows")
	c.has(c.ok(importing+"?id_column=run&dry_run=true", rerun), `{"corrected": 3}`)
	c.has(c.ok(importing+"?duplicates=keep", rerun), `{"imported": 4, "corrected": 0}`)
	c.has(c.ok(importing, rerun), `{"imported": 0}`)
	c.holds(all + " 0.1,40 0.08,57 0.3,62 0.4,21")
}

func TestASheetThatIsNumberedAnewCorrectsNothing(t *testing.T) {
	c := newClient(t)
	c.create("")
	c.ok(importing, sheet("#", master))
	c.has(c.ok(importing, sheet("#", "1,0.1,41 2,0.08,55 3,0.4,20")), `{"imported": 0}`)
	c.has(c.ok(importing, sheet("#", "1,0.1,41 2,0.08,55 3,0.9,9 4,0.3,62 5,0.4,20")),
		`{"imported": 1, "corrected": 0}`)
	c.holds("0.1,41 0.08,55 0.3,62 0.4,20 0.9,9")
}

func TestACorrectionMadeHereOutranksTheSheet(t *testing.T) {
	c := newClient(t)
	c.create("")
	c.ok(importing, sheet("Entry", master))
	c.ok("PATCH /studies/s/trials/2", `{"values": {"y": 5.5}, "reason": "typo"}`)
	c.ok("PATCH /studies/s/trials/3", `{"state": "failed", "reason": "leak"}`)
	answer := c.ok(importing, sheet("Entry", strings.Replace(master, "0.08", "0.8", 1)))
	c.mentions(answer, "the correction stands")
	c.holds("0.1,41 0.8,5.5 0.3,62 0.4,20")
	c.has(c.ok("GET /studies/s/trials/3", nil), `{"state": "failed"}`)
}

func TestANamedIDColumn(t *testing.T) {
	c := newClient(t)
	c.create("")
	c.ok(importing, "x,y\n0.1,41\n")
	const named = importing + "?id_column=Vial"
	c.has(c.ok(named, sheet("Vial", "AB-1,0.1,41 AB-2,0.2,50")), `{"imported": 1}`)
	c.has(c.ok(named, sheet("Vial", "ab-1,0.9,14 AB-2,0.8,5")), `{"corrected": 2}`)
	c.holds("0.9,14 0.8,5")
	c.mentions(c.want(422, named, sheet("Vial", "A,0.1,1 A,0.2,2")), `row 3, column "Vial": row 2 has the id "a" too`)
	c.mentions(c.want(422, named, sheet("Tube", "A,0.1,1")), "unknown id_column")
	c.mentions(c.want(422, importing+"?id_column=x", sheet("Vial", "A,0.1,1")), "cannot be the id_column")
	c.has(c.ok(importing, sheet("Run", "1,0.3,1 1,0.4,2")), `{"imported": 2, "id_column": null}`) // it numbers batches
	c.has(c.ok(importing+`?mapping={"Run":""}`, sheet("Run", "1,0.3,7")),
		`{"imported": 1, "corrected": 0, "id_column": null}`)
}

func TestASheetThatSharesOnlyItsFirstRowsIsAnother(t *testing.T) {
	c := newClient(t)
	c.create("")
	c.ok(importing, sheet("Entry", "1,0,0 2,0.6,50"))
	c.has(c.ok(importing, sheet("Entry", "1.0,0,0 2.0,0.6,50")), `{"corrected": 0}`) // as pandas writes them
	c.has(c.ok(importing, sheet("Entry", "1,0,0 2,0.9,10")), `{"corrected": 0}`)
	c.holds("0,0 0.6,50 0.9,10")

	c = newClient(t)
	c.create("")
	c.ok(importing, sheet("number", master+" 5,0.5,5 6,0.6,6"))
	c.has(c.ok(importing, sheet("number", master+" 5,0.7,7 6,0.8,8")), `{"imported": 2, "corrected": 0}`)
	c.has(c.ok(importing+"?dry_run=true", sheet("number", master+" 5,0.5,5 6,0.9,9")), `{"corrected": 1}`)
}

func TestASheetLiftsNeitherAFailureNorAnExclusion(t *testing.T) {
	c := newClient(t)
	c.create(`"outcome_constraints": [{"name": "cost", "max": 9}]`)
	c.ok(importing, "Entry,x,y,cost,excluded\n1,0.1,30,,\n2,0.2,40,1,true\n")
	c.ok("PATCH /studies/s/trials/1", `{"state": "failed", "reason": "leak"}`)
	c.mentions(c.ok(importing, "Entry,x,y,cost\n1,0.1,30,4\n2,0.2,40,1\n"), "trial 2 stays excluded")
	c.has(c.ok("GET /studies/s/trials", nil), `{"trials": [{"state": "failed"}, {"excluded": true}]}`)
}
