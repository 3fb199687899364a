package httpapi

import (
	"bufio"
	"fmt"
	"io"
	"mime"
	"net/http"
	"strconv"

	"github.com/go-json-experiment/json"

	"asktell/internal/fault"
	"asktell/internal/service"
	"asktell/internal/strictjson"
	"asktell/internal/study"
	"asktell/internal/table"
	"asktell/internal/table/charset"
)

// downloadBuffer is the bytes of a file that are sent at a time.
const downloadBuffer = 64 << 10

// download streams a file. If writing fails, the connection is cut, so that a part never passes for the whole.
func download(name, contentType string, write func(io.Writer) error) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", contentType)
		w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
		w.Header().Set("X-Content-Type-Options", "nosniff")
		buffered := bufio.NewWriterSize(w, downloadBuffer)
		if write(buffered) != nil || buffered.Flush() != nil {
			panic(http.ErrAbortHandler)
		}
	})
}

// csvDecimal returns the decimal mark if the answer is to be CSV, and "" for JSON.
func (r *request) csvDecimal() (table.Decimal, error) {
	query := r.URL.Query()
	format := query.Get("format")
	decimal := table.Decimal(query.Get("decimal"))
	switch {
	case format == "csv" && decimal == "":
		return table.Point, nil
	case format == "csv":
		return decimal, decimal.Check()
	case format != "" && format != "json":
		return "", fault.Unknown("", "format", format, []string{"json", "csv"})
	case decimal != "":
		return "", fault.Invalidf("", "?decimal= is for CSV").WithRemedy("add format=csv, or leave it out")
	}
	return "", nil
}

func downloadTable(export table.Export, decimal table.Decimal, suffix string) http.Handler {
	export.Decimal = decimal
	return download(export.Study.Name+suffix, "text/csv; charset=utf-8", export.Write)
}

func (s *server) trialsAsCSV(r *request, state study.State, decimal table.Decimal) (any, error) {
	if query := r.URL.Query(); query.Has("limit") || query.Has("after") {
		return nil, fault.Invalidf("", "the CSV has all the trials").WithRemedy("leave limit and after out")
	}
	export, err := s.service.Table(r.Context(), r.study(), state)
	if err != nil {
		return nil, err
	}
	return downloadTable(export, decimal, ".csv"), nil
}

// runSheet makes a suggest's answer CSV, and moves the rest of it to headers. It starts
// from the JSON, since that is what is kept for a retry.
func (s *server) runSheet(r *request, ref string, decimal table.Decimal) func([]byte) (http.Handler, error) {
	return func(answer []byte) (http.Handler, error) {
		var suggestion service.Suggestion
		if err := json.Unmarshal(answer, &suggestion); err != nil {
			return nil, err
		}
		export, err := s.service.RunSheet(r.Context(), ref, suggestion.Trials)
		if err != nil {
			return nil, err
		}
		if suggestion.Reason != "" {
			r.responseHeader.Set("Asktell-Reason", string(suggestion.Reason))
		}
		for _, warning := range suggestion.Warnings {
			r.responseHeader.Add("Asktell-Warning", strconv.QuoteToASCII(warning))
		}
		return downloadTable(export, decimal, "-run-sheet.csv"), nil
	}
}

func (s *server) importTrials(r *request) (any, error) {
	upload, err := r.upload()
	if err != nil {
		return nil, err
	}
	return s.service.Import(r.Context(), r.study(), upload)
}

func (s *server) exportStudy(r *request) (any, error) {
	archive, name, err := s.service.Export(r.Context(), r.study())
	if err != nil {
		return nil, err
	}
	return download(name+".json", "application/json", func(w io.Writer) error {
		err := json.MarshalWrite(w, archive, json.Deterministic(true))
		if err == nil {
			_, err = fmt.Fprintln(w)
		}
		return err
	}), nil
}

// restoreStudy has no limit on its body, and never holds it as text.
func (s *server) restoreStudy(r *request) (any, error) {
	r.createsStudy = true
	r.bodyLost = true // until all of it has been read
	if err := r.takeRoom(); err != nil {
		return nil, err
	}
	body := charset.Stream(&meteredExport{Reader: r.Body, request: r})
	if r.digest != nil {
		body = io.TeeReader(body, r.digest)
	}
	var archive service.Archive
	if err := strictjson.DecodeStream(body, &archive); err != nil {
		return nil, err
	}
	r.bodyLost = false
	return s.service.Restore(r.Context(), &archive, r.URL.Query().Get("name"))
}
