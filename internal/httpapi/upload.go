package httpapi

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"asktell/internal/fault"
	"asktell/internal/service"
	"asktell/internal/strictjson"
	"asktell/internal/table"
)

// importOptions may be in the query, or fields of a form.
var importOptions = []string{"dry_run", "mapping", "decimal", "encoding", "sheet", "duplicates", "id_column"}

// upload reads a file that is the body, or part of a form.
func (r *request) upload() (upload service.Upload, err error) {
	if upload.Data, err = r.read(); err != nil {
		return upload, err
	}
	options := r.URL.Query()
	mediaType, parameters, _ := mime.ParseMediaType(r.Header.Get("Content-Type")) // any other type is a plain body
	if mediaType == "multipart/form-data" {
		if upload.Data, err = readForm(upload.Data, parameters["boundary"], options); err != nil {
			return upload, err
		}
	} else if declared := parameters["charset"]; !options.Has("encoding") && !strings.EqualFold(declared, "utf-8") {
		options.Set("encoding", declared) // clients say utf-8 without having looked
	}
	if r.digest != nil { // a form's boundary differs in a retry
		fmt.Fprintln(r.digest, options.Encode())
		r.digest.Write(upload.Data)
	}
	if err := readOptions(options, &upload); err != nil {
		return upload, err
	}
	return upload, r.need(needOf(table.Measure(upload.Data)))
}

// readForm returns a form's file, and adds its other fields to the options.
func readForm(body []byte, boundary string, options url.Values) (file []byte, _ error) {
	form := multipart.NewReader(bytes.NewReader(body), boundary)
	for {
		var content []byte
		part, err := form.NextPart()
		if err == io.EOF { //nolint:errorlint // a form that is cut short gives one that is wrapped
			return file, nil
		}
		if err == nil {
			content, err = io.ReadAll(part)
		}
		switch {
		case err != nil:
			return nil, errBroken(errors.Join(errors.New("the form cannot be read"), err))
		case slices.Contains(importOptions, part.FormName()):
			options.Set(part.FormName(), string(content))
		case part.FormName() != "file" && part.FileName() == "":
			return nil, fault.Unknown("", "form field", part.FormName(), append([]string{"file"}, importOptions...))
		case file != nil:
			return nil, fault.Invalidf("", "the form has several files").WithRemedy("send one at a time")
		default:
			file = content
		}
	}
}

func readOptions(options url.Values, upload *service.Upload) (err error) {
	upload.Encoding = options.Get("encoding")
	upload.Decimal = table.Decimal(options.Get("decimal"))
	upload.SheetName = options.Get("sheet")
	upload.IDHeader = options.Get("id_column")

	if text := options.Get("dry_run"); options.Has("dry_run") {
		if upload.DryRun, err = strconv.ParseBool(text); err != nil {
			return fault.Invalidf("", "dry_run takes true or false, not %s", fault.Quote(text))
		}
	}

	duplicates := options.Get("duplicates")
	upload.KeepDuplicates = duplicates == "keep"
	if !upload.KeepDuplicates && duplicates != "skip" && duplicates != "" {
		return fault.Unknown("", "choice for duplicates", duplicates, []string{"skip", "keep"})
	}

	if text := options.Get("mapping"); text != "" && strictjson.Decode([]byte(text), &upload.Mapping) != nil {
		return fault.Invalidf("", `mapping takes a JSON object from the file's headers to the study's names, `+
			`such as {"Temp": "temperature"}, not %s`, fault.Quote(text))
	}
	return nil
}
