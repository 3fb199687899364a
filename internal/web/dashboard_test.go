package web_test

import (
	"fmt"
	"log/slog"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"asktell/internal/web/demo"
)

const (
	plainStudy = `{"name": "s", "seed": 1, "objectives": [{"name": "y", "goal": "maximize"}],
		"parameters": [
			{"name": "a", "type": "float", "min": 0, "max": 1},
			{"name": "b", "type": "float", "min": 0, "max": 1}]}`
	enter = "\r"
)

func TestACampaignByHand(t *testing.T) {
	b := serve(t, "").browse()
	b.open("/")
	b.shows("main", "There are no studies yet")
	b.click(`.title a[href$="/ui/new"]`)

	// The form, by keyboard: a number with its bounds the wrong way round, and a category.
	b.fill(`#create input`, "bake\t\ttime\t\t60\t10\t1\tmin\t\t\t\tflour\tc\twheat; rye\t\t\t\t\theight\t\tcm"+enter)
	b.shows(`label:has([data-path='["min"]'][aria-invalid]) .error`, "swap them")
	b.fill(`[aria-invalid]`, "10\t60"+enter)

	b.fill(`#ask input`, "6"+enter)
	b.until(`document.activeElement.matches("#pending-1 input")`)
	b.press("tall" + enter)
	b.shows(`#pending-1 td.entry .error`, "not a number")
	b.fill(`#pending-1 input`, "4,5"+enter)
	for id, height := range []string{"52", "6.1", "3.9"} { // each result moves on to the next trial
		b.until(`!$("#pending-%d") && document.activeElement.matches("#pending-%d input")`, id+1, id+2)
		b.press(height + enter)
	}
	b.until(`!$("#pending-4")`)
	b.click(`#pending-5 [value=infeasible]`)
	b.shows("#trial-5", "infeasible")

	// What is being typed survives a result that arrives from elsewhere.
	b.fill(`#pending-6 input`, "7.")
	b.call("POST /studies/bake/observe", `{"parameters": {"time": 11, "flour": "rye"}, "value": 2}`)
	b.shows("#trial-7", "external")
	b.press("25" + enter)
	b.shows("#trial-6", "7.25")

	b.click(`#trial-2 a`)
	b.fill(`#correct input`, "5.2"+enter)
	b.shows(`label:has([data-path='["reason"]']) .error`, "needs a reason")
	b.press("typo" + enter)
	b.shows("#history", `{"height":52}`)

	file := filepath.Join(t.TempDir(), "old.csv")
	must(0, os.WriteFile(file, []byte("Time (min);Flour;Height\n33;Rye;8,5\n44;spelt;1\n"), 0o600))
	b.open("/ui/studies/bake/trials")
	upload := func(button string) {
		b.do(chromedp.SetUploadFiles(chromedp.CSS("input[type=file]"), []string{file}))
		b.click(button)
	}
	upload("#upload .primary")
	b.shows("#upload label .error", `Row 3, column "Flour"`)
	must(0, os.WriteFile(file, []byte("Time (min);Flour;Height\n33;Rye;8,5\n"), 0o600))
	upload("#upload [name=dry_run]")
	b.shows("#upload .done", "1 row would be imported")
	upload("#upload .primary")
	b.shows("#trial-8", "8.5")

	b.click(`.tabs a`)
	b.shows("#best", "trial 8")
	b.shows("#best", "height (cm)")
	b.plotsAreDrawn(8)
	x, y := b.point(`#results [data-trial="1"]`)
	b.do(chromedp.MouseEvent(chromedp.MouseMoved, x+5, y))
	b.shows("#tip:not([hidden])", "Trial 1\nheight: 4.5 cm")

	b.choose("#x", "flour")
	b.until(`$("#y").value == "time" && $$("#maps svg").length == 3 &&
		$("#maps svg").ariaLabel.endsWith("flour and time")`)
	b.call("POST /studies/bake/observe", `{"parameters": {"time": 34, "flour": "rye"}, "value": 9}`)
	b.shows("#best", "trial 9")
	b.until(`$("#results [data-trial='9']") && $("#x").value == "flour"`)

	b.open("/ui/studies/bake/definition")
	b.fill("#change [data-type=lines]", "tme < 50\t"+enter)
	b.shows("label:has([data-type=lines]) .error", `"time"`)
	b.fill("#change [data-type=lines]", "time < 50\t"+enter)
	b.shows("main", "Revision 2")
}

func TestExploringWithBoundsAndReplicatesByHand(t *testing.T) {
	b := serve(t, "").browse()
	b.open("/ui/new")
	b.fill(`#create input`, "s\t\ta\t\t0\t1\t\t\t\t\t\tb\t\t0\t1\t\t\t\t\t\t\t\ty\te\t\t0"+enter)
	b.fill(`#ask input`, "2\t2"+enter)
	if shown := b.call("GET /studies/s", ""); !strings.Contains(shown, `"goal":"explore","range":[0,null]}`) {
		t.Fatal(shown)
	}
	for id, result := range []string{"<0,5", "2", "3", ">= 4"} {
		b.until(`document.activeElement.matches("#pending-%d input")`, id+1)
		b.press(result + enter)
	}
	b.shows("#trial-1", "< 0.5")
	b.shows("#trial-4", "> 4")

	b.open("/ui/studies/s")
	b.shows("#best", "no trial is best")
	b.plotsAreDrawn(8)

	b.open("/ui/studies/s/trials/1")
	b.until(`$("#correct input").value == "< 0.5"`)
	b.fill(`[data-path='["reason"]']`, "measured after all")
	b.fill(`#correct input`, "0.5"+enter)
	b.shows("#history", `censored {"y":"below"}`)
	b.until(`$("#record strong").textContent == "0.5"`)
}

func TestUsersTextStaysText(t *testing.T) {
	const text = `<img src=x onerror=alert(1)></title>'&\"{{.}}`
	b := serve(t, "").browse()
	b.call("POST /studies", strings.ReplaceAll(`{"name": "s", "description": "TEXT", "metadata": "TEXT",
		"objectives": [
			{"name": "yTEXT", "goal": "maximize", "unit": "TEXT"},
			{"name": "__proto__", "goal": "minimize"}],
		"parameters": [
			{"name": "aTEXT", "type": "float", "min": 0, "max": 1},
			{"name": "b", "type": "categorical", "values": ["TEXT", "\u0000"]}]}`, "TEXT", text))
	b.call("POST /studies/s/suggest", `{"count": 4, "worker": "`+text+`"}`)
	b.open("/ui/studies/s/trials")
	for id := 1; id <= 3; id++ {
		b.fill(fmt.Sprintf("#pending-%d input", id), fmt.Sprintf("%d\t%[1]d", id)+enter)
		b.shows(fmt.Sprint("#trial-", id), "completed")
	}
	if stored := b.call("GET /studies/s/trials/2", ""); !strings.Contains(stored, `"__proto__":2`) {
		t.Error(stored)
	}
	for _, path := range []string{
		"/ui/", "/ui/studies/s/trials", "/ui/studies/s/trials/1", "/ui/studies/s/definition", "/ui/studies/s",
	} {
		b.open(path)
		b.shows("main", "<img src=x")
		if path == "/ui/studies/s" {
			b.plotsAreDrawn(9)
		}
		b.until(`!$("main img")`)
	}
}

func TestPagesHonourKeysAndRoles(t *testing.T) {
	s := serve(t, "root")
	s.call("POST /studies", plainStudy)
	s.call("POST /studies", strings.Replace(plainStudy, `"s"`, `"private"`, 1))
	s.call("POST /studies/s/suggest", `{"count": 2}`)
	key := func(role string) string {
		created := s.call("POST /keys", `{"name": "`+role+`", "role": "`+role+`", "studies": ["s"]}`)
		return regexp.MustCompile(`asktell_\w+`).FindString(created)
	}
	viewer, worker := key("viewer"), key("worker")
	for path, want := range map[string]int{
		"/ui/": 200, "/docs": 200, "/ui/studies/s": 200,
		"/ui/studies/s/trials": 200, "/ui/studies/s/trials/1": 200, "/ui/studies/s/definition": 200,
		"/ui/studies/s/trials/3": 404, "/ui/new": 403, "/ui/studies/private": 403, "/ui/studies/private/trials": 403,
	} {
		anonymous, _, _ := s.fetch("GET "+path, "")
		status, header, _ := s.fetch("GET "+path, "", "Authorization", "Bearer "+viewer)
		hasPolicy := strings.HasPrefix(header.Get("Content-Security-Policy"), "default-src 'none'")
		if anonymous != 401 || status != want || !hasPolicy {
			t.Errorf("%s: %d without a key, and %d with %v", path, anonymous, status, header)
		}
	}
	_, header, _ := s.fetch("POST /ui/sign-in", "key=root&next=//other.example", "Content-Type", form)
	cookie, _, _ := strings.Cut(header.Get("Set-Cookie"), ";")
	status, _, _ := s.fetch("POST /studies/s/suggest", "", "Cookie", cookie, "Sec-Fetch-Site", "same-site")
	if status != 403 || header.Get("Location") != "../ui/" {
		t.Errorf("another site's use of the cookie got %d, after %v", status, header)
	}

	b := s.browse()
	b.open("/ui/studies/s/trials")
	b.fill("[name=key]", "wrong"+enter)
	b.shows("label .error", "not known")
	b.fill("[name=key]", viewer+enter)
	b.until(`$("#trial-2") && !$("[data-send]") && document.cookie == ""`)
	b.click("header button")
	b.fill("[name=key]", worker+enter)
	b.until(`$("#study-s") && !$("#study-private") && !$("[href$='/ui/new']")`)
	b.open("/ui/studies/s/trials")
	b.until(`$("#ask") && !$("#upload")`)
	b.fill("#pending-1 input", "1"+enter)
	b.shows("#trial-1", "completed")
	s.call("DELETE /keys/worker", "")
	b.shows("#connection", "Sign in")
}

func TestTenThousandTrialsOnADarkTablet(t *testing.T) {
	b, rng := serve(t, "").browse(), rand.New(rand.NewPCG(1, 1))
	b.call("POST /studies", plainStudy)
	var file strings.Builder
	file.WriteString("a,b,y\n0.5,0.5,77\n")
	for range 9999 {
		a, b := rng.Float64(), rng.Float64()
		fmt.Fprintf(&file, "%v,%v,%v\n", a, b, 70*a*b+rng.NormFloat64())
	}
	b.call("POST /studies/s/import", file.String())
	b.do(chromedp.EmulateViewport(768, 1024))
	dark := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}}
	must(chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: dark}))
	b.open("/ui/studies/s")
	b.plotsAreDrawn(8)
	b.until(`$$("circle").length < 12000 && getComputedStyle($("svg rect")).fill == "rgb(26, 32, 42)"`)
	for _, path := range []string{
		"/docs", "/ui/new", "/ui/", "/ui/studies/s", "/ui/studies/s/trials/1", "/ui/studies/s/trials",
	} {
		b.open(path)
		b.until(`document.documentElement.scrollWidth <= innerWidth &&
			$$("input:not([type=hidden]), select, textarea").every(f => f.labels.length || f.ariaLabel)`)
	}
	b.until(`$("#table tbody tr").id == "trial-10000"`)
	b.click(`th a[href*="sort=.y"]`)
	b.until(`$("#table tbody tr").id == "trial-1"`)
	b.click(`[rel=next]`)
	b.shows(".pages", "51 to 100 of 10000")
	b.choose("#state", "failed")
	b.shows("#table", "There are none")
}

func TestTheDemoComesAlive(t *testing.T) {
	b := serve(t, "").browse()
	must(0, demo.Start(t.Context(), b.service, slog.New(slog.DiscardHandler)))
	b.open("/ui/studies/demo")
	b.plotsAreDrawn(12)
	b.shows("#maps svg", "solvent (%)") // the triangle's third corner
	b.until(`$("#results [data-trial='9']")`)
}

func TestTheReferenceHasEveryOperationAndNoDeadLink(t *testing.T) {
	s := serve(t, "")
	page := s.call("GET /docs", "")
	wanted := regexp.MustCompile(`operationId: (\w+)`).FindAllStringSubmatch(s.call("GET /openapi.yaml", ""), -1)
	for _, match := range append(wanted, regexp.MustCompile(`href="#(\w+)"`).FindAllStringSubmatch(page, -1)...) {
		if !strings.Contains(page, `id="`+match[1]+`"`) {
			t.Errorf("there is no %s", match[1])
		}
	}
	for _, text := range []string{
		"<code>early_stopping.min_step</code>",
		"<code>trials[].parameters</code>",
		"<code>median</code> | <code>halving</code>",
	} {
		if !strings.Contains(page, text) {
			t.Errorf("there is no %s", text)
		}
	}
}

func TestTheFirstMapIsNotOfBothPartsOfAMixtureOfTwo(t *testing.T) {
	s := serve(t, "")
	const mixed = `"constraints": ["a + b == 1"], "parameters": [{"name": "c", "type": "int", "min": 0, "max": 9}, `
	s.call("POST /studies", strings.Replace(plainStudy, `"parameters": [`, mixed, 1))
	s.call("POST /studies/s/import", "a,b,c,y\n0,1,1,0\n0.3,0.7,8,3\n0.5,0.5,1,5\n0.6,0.4,8,6\n1,0,1,10\n")
	if page := s.call("GET /ui/studies/s", ""); !strings.Contains(page, "show=mean&amp;x=c&amp;y=a") {
		t.Error(page)
	}
}
