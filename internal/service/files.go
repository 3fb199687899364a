package service

import (
	"context"
	"slices"

	"asktell/internal/study"
	"asktell/internal/table"
)

// maxPreviewed bounds the trials that a dry run of an import shows.
const maxPreviewed = 1000

// Upload is a file of results, and how to import it.
type Upload struct {
	Data []byte
	table.Options
	DryRun, KeepDuplicates bool
}

// Imported is the answer to an import.
type Imported struct {
	// Imported counts the rows that added or changed a trial, and Skipped the rest. Of the first, some Corrected one.
	Imported  int               `json:"imported"`
	Corrected int               `json:"corrected"`
	Skipped   int               `json:"skipped"`
	Columns   map[string]string `json:"columns"`
	IDColumn  string            `json:"id_column,omitempty"`
	Warnings  []string          `json:"warnings"`
	// Trials are only shown in a dry run.
	Trials []*study.Trial `json:"trials,omitzero"`
}

// Import records the rows of a spreadsheet, all or none.
func (s *Service) Import(ctx context.Context, ref string, upload Upload) (Imported, error) {
	snap, err := s.load(context.WithoutCancel(ctx), ref)
	if err != nil {
		return Imported{}, err
	}
	var file *table.File
	err = s.consulting.run(context.WithoutCancel(ctx), snap.head.ID, func() (err error) {
		file, err = table.Read(upload.Data, snap.Study, upload.Options)
		return err
	})
	if err != nil {
		return Imported{}, err
	}
	file.KeepDuplicates = upload.KeepDuplicates
	work := func(e *edit) (Imported, error) {
		done, err := e.Import(file.Sheet, snap.head.ID)
		trials := done.Trials
		e.change.Outdates = done.Corrected > 0
		answer := Imported{
			Imported: len(trials), Corrected: done.Corrected, Skipped: len(file.Rows) - len(trials),
			Columns: file.Columns, IDColumn: file.IDColumn, Warnings: slices.Concat(file.Warnings, e.Warnings()),
		}
		if upload.DryRun {
			answer.Trials = append([]*study.Trial{}, trials[:min(len(trials), maxPreviewed)]...)
			snap.hideNewIDs(answer.Trials)
		}
		return answer, file.Locate(err)
	}
	if upload.DryRun {
		return work(s.edit(ctx, snap))
	}
	return update(ctx, s, snap.head.ID, work)
}

// Table returns a study's trials, in one state or for "" in any, to be written as CSV.
func (s *Service) Table(ctx context.Context, ref string, state study.State) (table.Export, error) {
	snap, err := s.load(ctx, ref)
	if err != nil {
		return table.Export{}, err
	}
	export := table.Export{Study: snap.Study, StudyID: snap.head.ID}
	for e := range snap.Entries.Forward() {
		if state == "" || e.State == state {
			export.Trials = append(export.Trials, e.Trial)
		}
	}
	return export, nil
}

// RunSheet returns suggested trials, to be written as CSV and filled in.
func (s *Service) RunSheet(ctx context.Context, ref string, trials []*study.Trial) (table.Export, error) {
	snap, err := s.load(ctx, ref)
	if err != nil {
		return table.Export{}, err
	}
	return table.Export{Study: snap.Study, StudyID: snap.head.ID, Trials: trials, RunSheet: true}, nil
}
