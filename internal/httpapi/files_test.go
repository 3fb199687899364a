package httpapi

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"mime/multipart"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"asktell/internal/testutil/pgtest"
)

const importing = "POST /studies/s/import"

func cellsOf(r reply) [][]string {
	return must(csv.NewReader(strings.NewReader(strings.TrimPrefix(r.value.(string), "\ufeff"))).ReadAll())
}

func csvOf(rows [][]string) string {
	var text strings.Builder
	must(0, csv.NewWriter(&text).WriteAll(rows))
	return text.String()
}

func TestImportIsAllOrNoneAndNeverDoubles(t *testing.T) {
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		c := serve(t, database)
		c.create(`"outcome_constraints": [{"name": "purity", "min": 0}]`)
		const file = "Trial,x,y,purity,who\n1,0.1,5,,Ana\n2,0.1,5,,007\n3,0.2,,,\n4,0.3,n/a,,\n5,0.4,6,90,12\n"
		c.mentions(c.want(422, importing, file+"6,,7,,\n"), `row 7, column "x": parameter "x" is missing`)
		c.has(c.ok(importing+"?dry_run=true", file),
			`{"imported": 3, "columns": {"Trial": "trial"}, "trials": [{"id": null, "values": {"y": 5}}, {}, {}]}`)
		c.has(c.ok("GET /studies/s/trials", nil), `{"trials": []}`)

		answer := c.ok(importing, file)
		c.has(answer, `{"imported": 3, "skipped": 2}`)
		c.mentions(answer, "rows 4, 5: skipped, having no result")
		c.has(c.ok("GET /studies/s/trials", nil), `{"trials": [
			{"metadata": {"who": "Ana", "trial": "1"}}, {"metadata": {"who": "007"}}, {"metadata": {"who": 12}}]}`)
		c.has(c.ok(importing, file), `{"imported": 0, "skipped": 5}`)

		c.ok("PATCH /studies/s/trials/3", `{"values": {"y": 0.6}, "reason": "typo"}`)
		grown := "x;y;purity\n0,4;6;90\n0,1;5;\n0,1;5;80\n0,1;5;\n0,2;9;70\n" // a third replicate and a new result
		c.has(c.ok(importing, grown), `{"imported": 2, "skipped": 3}`)
		c.has(c.ok("GET /studies/s", nil), `{"counts": {"completed": 5}}`)
		c.has(c.ok(importing, grown), `{"imported": 0}`)
		c.has(c.ok(importing+"?duplicates=keep", grown), `{"imported": 5}`)
	})
}

func TestALateOutcomeCompletesItsRow(t *testing.T) {
	c := newClient(t)
	c.create(`"outcome_constraints": [{"name": "purity", "min": 0}]`)
	c.ok(importing, "x,y,purity\n0.1,5,\n0.1,6,\n")
	c.has(c.ok(importing, "x,y,purity\n0.1,5,\n0.1,6,80\n"), `{"imported": 1}`)
	c.has(c.ok("GET /studies/s/trials", nil),
		`{"trials": [{"values": {"y": 5, "purity": null}}, {"values": {"y": 6, "purity": 80}}]}`)
}

func TestARowThatIsNearlyStoredIsCompletedOrWarnedOf(t *testing.T) {
	c := newClient(t)
	c.create("")
	c.ok(importing, "x,y\n0.123456789,41.123456789\n0.5,1\n")
	c.has(c.ok(importing, "x,y,y std,excluded\n0.5,1,2,yes\n"), `{"imported": 1}`)
	c.has(c.ok("GET /studies/s/trials/2", nil), `{"std": {"y": 2}, "excluded": true}`)
	c.mentions(c.ok(importing, "x,y\n0.9,1\n0.1234568,41.12346\n"), "row 3: added as replicates")
	c.suggest(nil)
	answer := c.ok(importing, "trial,x,y,study_id\n5,0.77,1,another\n")
	c.mentions(answer, "row 2: added as new trials")
	c.mentions(answer, "from another study")
}

func TestAFormUploadIsReplayedWhateverItsBoundary(t *testing.T) {
	c := newClient(t)
	c.create("")
	for range 2 {
		var body bytes.Buffer
		form := multipart.NewWriter(&body)
		must(0, form.WriteField("mapping", `{"Result": "y"}`))
		must(fmt.Fprint(must(form.CreateFormFile("upload", "results.csv")), "x,Result\n0.5,1\n"))
		must(0, form.Close())
		sender := c.with("Content-Type", form.FormDataContentType())
		sender.mentions(sender.want(400, importing, body.String()[:body.Len()-20]), "send it again")
		c.has(sender.keyed("k").ok(importing, body.String()), `{"imported": 1}`)
	}
	c.mentions(c.want(422, importing+`?mapping={"x":"z"}`, "x,y\n1,1"), `did you mean "x"`)
	c.mentions(c.want(422, importing+`?mapping={"Temp":"x"}`, "x,y\n1,1"), "column in the mapping")
}

func TestACampaignByRunSheet(t *testing.T) {
	c := newClient(t)
	c.create(`"stop": {"max_trials": 5}`)
	const suggest = "POST /studies/s/suggest?format=csv"
	answer := c.keyed("k").ok(suggest, `{"count": 6}`)
	sheet := cellsOf(answer)
	again := c.keyed("k").ok(suggest, `{"count": 6}`)
	if again.value != answer.value || answer.header.Get("Asktell-Reason") != "max_trials" ||
		!slices.Equal(sheet[0], []string{"trial", "x", "y", "state", "study_id", "trial_uid"}) {
		t.Fatal(answer, answer.header, again)
	}
	rounded := strconv.FormatFloat(must(strconv.ParseFloat(sheet[2][1], 64)), 'g', 9, 64) // as Excel saves it
	const x, y, state = 1, 2, 3                                                           // the columns
	sheet[1][y] = "1"
	sheet[2][x], sheet[2][y] = rounded, "2"
	sheet[3][x], sheet[3][y] = "0.123", "3"
	sheet[4][state] = "Failed"
	c.has(c.ok(importing, csvOf(sheet)), `{"imported": 4, "skipped": 1}`)
	c.has(c.ok("GET /studies/s/trials", nil), `{"trials": [
		{"state": "completed", "values": {"y": 1}}, {"values": {"y": 2}, "suggested": null},
		{"parameters": {"x": 0.123}, "suggested": {}}, {"state": "failed"}, {"state": "pending"}]}`)

	c.mentions(c.want(422, importing, "trial,x,y\n5,0.999,1\n"), "other settings")
	sheet[5][2] = "5"
	c.has(c.ok(importing, csvOf(sheet)), `{"imported": 1, "skipped": 4}`)
	sheet[1][2] = "10"
	c.mentions(c.want(409, importing, csvOf(sheet)), `row 2, column "y": trial 1 already has 1`)

	c.ok("PATCH /studies/s", `{"stop": null}`)
	pending := c.suggest(`{"count": 2}`)
	c.ok(importing, "trial,y\n6,6\n")
	c.ok(importing, fmt.Sprintf("x,y\n%v,7\n", pending[1].at("parameters", "x")))
	c.has(c.ok("GET /studies/s", nil), `{"counts": {"completed": 6, "pending": 0}}`)
	c.mentions(c.want(404, importing, "trial,y\n60,6\n"), `row 2, column "trial"`)
}

// eventful leaves a study with trials of every kind, and with text that a spreadsheet would run or mistake.
func (c client) eventful() (fields string) {
	fields = `"initial_design": {"size": 3}, "early_stopping": {"rule": "median"}, "parameters": [
		{"name": "=x", "type": "float", "min": -1, "max": 1},
		{"name": "state", "type": "categorical",
			"values": ["-1", -1, true, "", " a", "@SUM(A1)", "'q", "none", "a,\"b\"\nc"]},
		{"name": "n", "type": "int", "min": 0, "max": 5000, "when": {"state": [true]}}]`
	c.create(fields)
	for i, level := range []string{
		`"-1"`, `-1`, `true, "n": 1234`, `""`, `" a"`, `"@SUM(A1)"`, `"'q"`, `"none"`, `"a,\"b\"\nc"`,
	} {
		c.observe(fmt.Sprintf(`{"parameters": {"=x": -0.%d25, "state": %s}, "value": 1.%[1]d25}`, i, level))
	}
	c.suggest(`{"count": 6, "worker": "+cmd"}`)
	c.suggest(`{"lease_seconds": 1}`)
	c.wait(time.Minute)
	c.ok("POST /studies/s/trials/13/report", `{"step": 1, "value": 0.5}`)
	c.observe(`{"observations": [
		{"trial": 10, "value": 1e-9, "std": {"y": 0.5}, "gradients": {"y": {"=x": -2}}, "metadata": {"a": [1]}},
		{"trial": 11, "state": "failed", "metadata": -1},
		{"trial": 12, "state": "infeasible"},
		{"trial": 13, "state": "stopped", "value": 0.5}]}`)
	c.ok("PATCH /studies/s/trials/2", `{"excluded": true, "reason": "spilt"}`)
	c.ok("PATCH /studies/s", `{"description": "changed"}`)
	c.want(201, "POST /studies/s/trials", `{"trials": [{"parameters": {"=x": 0.77, "state": "none"}}]}`)
	return fields
}

func TestAnExportedTableIsSafeAndImportsAsTheSameTrials(t *testing.T) {
	c := newClient(t)
	fields := c.eventful()
	compared := []string{"id", "state", "parameters", "values", "std", "gradients", "excluded", "metadata"}
	records := func(c client) (text string) {
		for _, trial := range c.ok("GET /studies/s/trials", nil).at("trials").list() {
			for _, field := range compared {
				text += trial.at(field).String() + " "
			}
			text += "\n"
		}
		return text
	}
	for _, cell := range slices.Concat(cellsOf(c.ok("GET /studies/s/trials?format=csv", nil))...) {
		if _, err := strconv.ParseFloat(cell, 64); err != nil && cell != "" && strings.ContainsAny(cell[:1], "=+-@") {
			t.Errorf("%q would run as a formula", cell)
		}
	}
	for _, query := range []string{"", "&decimal=comma"} {
		file, fresh := c.ok("GET /studies/s/trials?format=csv"+query, nil).value, newClient(t)
		fresh.create(fields)
		fresh.ok(importing, file)
		if records(fresh) != records(c) {
			t.Errorf("got\n%s\nwant\n%s\nfrom\n%s", records(fresh), records(c), file)
		}
		fresh.has(fresh.ok(importing, file), `{"imported": 0}`)
		c.has(c.ok(importing, file), `{"imported": 0}`)
	}
}

func TestAStudyMovesBetweenDatabasesExactly(t *testing.T) {
	origin := newClient(t)
	origin.eventful()
	export := func(c client) string { return c.ok("GET /studies/s/export", nil).String() }
	moved, back := serve(t, pgtest.Database(t)), newClient(t)
	for _, leg := range [][2]client{{origin, moved}, {moved, back}} {
		utf16 := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
		asPowerShellSavesIt := must(utf16.NewEncoder().String(export(leg[0])))
		for range 2 {
			restored := leg[1].keyed("k").want(201, "POST /studies/restore", asPowerShellSavesIt)
			origin.has(restored, origin.ok("GET /studies/s", nil).String())
		}
		if export(leg[1]) != export(origin) {
			t.Fatalf("got %s\nwant %s", export(leg[1]), export(origin))
		}
	}
	back.mentions(back.want(409, "POST /studies/restore", export(origin)), "?name=")
	back.has(back.want(201, "POST /studies/restore?name=restore", export(origin)), `{"name": "restore", "revision": 2}`)
	back.ok("GET /studies/restore", nil)
	next := func(c client) string { return c.suggest(`{"count": 3}`)[2].at("parameters").String() }
	if want := next(origin); next(moved) != want || next(back) != want {
		t.Error("the study goes on differently")
	}
}

func TestARestoreIsNotMistakenForTheCachedStudy(t *testing.T) {
	database := newFile(t)
	a, b, elsewhere := serve(t, database), serve(t, database), newClient(t)
	a.create("")
	elsewhere.want(201, "POST /studies/restore", a.ok("GET /studies/s/export", nil).value)
	a.suggest(`{"count": 3}`)
	elsewhere.run(2, func(reply) float64 { return 1 })
	b.want(204, "DELETE /studies/s?confirm=s", nil)
	b.want(201, "POST /studies/restore", elsewhere.ok("GET /studies/s/export", nil).value)
	a.has(a.observe(`{"parameters": {"x": 0.1}, "value": 1}`), `{"trials": [{"id": 3}]}`)
}

// The files are exports of each format version, which every release must read.
func TestStoredExportsAreRestoredWhole(t *testing.T) {
	for version := 1; version <= 5; version++ {
		c, export := newClient(t), string(must(os.ReadFile(fmt.Sprintf("testdata/export-%d.json", version))))
		c.want(201, "POST /studies/restore", export)
		again := c.ok("GET /studies/s/export", nil)
		c.has(again, strings.Replace(export, fmt.Sprintf(`"version":%d,`, version), `"version":5,`, 1))
		c.observe(object{"trial": 15, "uid": again.at("trials", 14, "uid").value, "values": object{"y": 1}})
	}
}

// In this export the last trial to start is the first, which had been queued. A later one was cancelled.
func TestAMovedStudyKeepsWhatItHasSpentAndWhereItIs(t *testing.T) {
	export := string(must(os.ReadFile("testdata/export-5.json")))
	pgtest.EachDatabase(t, func(t *testing.T, database string) {
		first, copied := serve(t, database), newClient(t)
		first.want(201, "POST /studies/restore", export)
		copied.want(201, "POST /studies/restore", first.ok("GET /studies/s/export", nil).value)
		for _, c := range []client{first, serve(t, database), copied} {
			c.shows(`{"spent": 48.25, "pending_cost": 12}`)
			c.has(c.ok("GET /studies/s/trials/3", nil), `{"cost": 0}`)
			c.mentions(c.ok(suggesting, `{"fixed": {"x": 0.68}}`).at("warnings"), `"x" is at 0.6, and 0.68 is beyond`)
		}
	})
}

func TestADamagedExportIsRefused(t *testing.T) {
	c, export := newClient(t), string(must(os.ReadFile("testdata/export-1.json")))
	for _, damage := range [][3]string{
		{`"version":1`, `"version":6,"new":0`, "upgrade the server"},
		{`"format":"asktell-study",`, ``, "not a whole export"},
		{`{"id":3,`, `{"id":4,`, "/trials/2/id"},
		{`{"id":3,`, `{"id":3,"uid":"=1",`, "impossible uid"},
		{`{"id":3,`, `{"id":3,"censored":{"y":"odd"},`, "no known side"},
		{`{"id":3,`, `{"id":3,"cost":-1,`, "impossible cost"},
		{`{"id":3,`, `{"id":3,"replicate_of":3,`, "no earlier trial"},
		{`"state":"failed"`, `"state":"odd"`, "no known state"},
		{`"=x":0.77`, `"z":0.77`, "cannot have had"},
	} {
		c.mentions(c.want(422, "POST /studies/restore", strings.Replace(export, damage[0], damage[1], 1)), damage[2])
	}
	c.mentions(c.want(400, "POST /studies/restore", export[:len(export)/2]), "whole")
}
