package service

import (
	"context"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/google/uuid"

	"asktell/internal/access"
	"asktell/internal/fault"
	"asktell/internal/store"
	"asktell/internal/study"
)

// archiveFormat names the export's format. Every release reads the versions up to its own.
const archiveFormat, archiveVersion = "asktell-study", 5

var errNoArchive = fault.Invalidf("", "this is not a whole export of a study").
	WithRemedy("send the answer of GET /studies/NAME/export as it is")

// Archive is a whole study, as it moves between servers.
type Archive struct {
	Format    string        `json:"format"`
	Version   formatVersion `json:"version"`
	ID        string        `json:"id"`
	CreatedAt time.Time     `json:"created_at"`
	UpdatedAt time.Time     `json:"updated_at"`
	// Writes and OptimizerState make the suggestions go on as they would have.
	Writes         int64            `json:"writes"`
	OptimizerState string           `json:"optimizer_state"`
	Revisions      []store.Revision `json:"revisions"`
	Trials         []archivedTrial  `json:"trials"`
}

type archivedTrial struct {
	*study.Trial
	Arrival int64 `json:"arrival"`
}

type formatVersion int

// UnmarshalJSONFrom refuses a newer export before its unknown fields are met.
func (v *formatVersion) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	if err := json.UnmarshalDecode(dec, (*int)(v)); err != nil || *v <= archiveVersion {
		return err
	}
	const cause = "the export has the format version %d, and this release reads up to %d"
	return fault.Invalidf("", cause, *v, archiveVersion).
		WithRemedy("upgrade the server")
}

// Export returns a study as it is stored, and its name.
func (s *Service) Export(ctx context.Context, ref string) (_ *Archive, name string, err error) {
	head, err := s.find(ctx, ref)
	if err != nil {
		return nil, "", err
	}
	snap, err := s.reach(ctx, head)
	if err != nil {
		return nil, "", err
	}
	head = snap.head
	a := &Archive{
		Format: archiveFormat, Version: archiveVersion, ID: head.ID,
		CreatedAt: head.CreatedAt, UpdatedAt: head.UpdatedAt,
		Writes: head.Version, OptimizerState: string(head.OptimizerState),
	}
	for e := range snap.Entries.Forward() {
		a.Trials = append(a.Trials, archivedTrial{e.Trial, e.Arrival})
	}
	a.Revisions, err = s.store.Revisions(ctx, head.ID, head.Revision)
	a.hideSources(ctx)
	return a, head.Name, err
}

// hideSources takes out the links that the caller may not see, and then also what was computed with their help.
func (a *Archive) hideSources(ctx context.Context) {
	var anyHidden bool
	for _, r := range a.Revisions {
		visible, hidden := splitLinks(ctx, r.Definition.LearnFrom)
		r.Definition.LearnFrom = visible
		anyHidden = anyHidden || hidden != nil
	}
	if !anyHidden {
		return
	}
	a.OptimizerState = ""
	for i, t := range a.Trials {
		bare := *t.Trial
		bare.Predicted = nil
		a.Trials[i].Trial = &bare
	}
}

// Restore stores an exported study. With a new name it is a copy, and gets a new id.
func (s *Service) Restore(ctx context.Context, a *Archive, newName string) (Study, error) {
	whole, err := a.unpack(newName)
	if err == nil {
		err = access.Caller(ctx).Reach(whole.Name)
	}
	if err != nil {
		return Study{}, err
	}
	engine, err := Compile(*whole.Revisions[whole.Revision-1].Definition)
	if err != nil {
		return Study{}, fault.Under(err, "revisions", whole.Revision-1, "definition")
	}
	for i, t := range whole.Trials {
		if err := engine.Defined.CheckRestored(t, i+1, a.Writes); err != nil {
			return Study{}, fault.Under(err, "trials", i)
		}
	}
	warnings, err := s.checkRestoredLinks(ctx, engine.Defined)
	if err != nil {
		return Study{}, fault.Under(err, "revisions", whole.Revision-1, "definition", "learn_from")
	}
	shown, created, err := s.establish(ctx, whole, engine, warnings)
	if err == nil && !created {
		err = fault.New(fault.Conflict, "a study with the name %q, or with this one's id, exists", whole.Name).
			WithRemedy("delete it first, or restore a copy with ?name=NEW")
	}
	return shown, err
}

// whole reports whether the archive has every part that an export has.
func (a *Archive) whole() bool {
	const maxWrites = 1 << 53 // beyond, JSON loses digits
	return a.Format == archiveFormat && a.Version >= 1 &&
		a.Writes >= 1 && a.Writes <= maxWrites &&
		len(a.Revisions) > 0 && a.Trials != nil &&
		(a.OptimizerState == "" || jsontext.Value(a.OptimizerState).IsValid())
}

func (a *Archive) unpack(newName string) (store.Whole, error) {
	id, err := uuid.Parse(a.ID)
	if err != nil || !a.whole() {
		return store.Whole{}, errNoArchive
	}
	if newName != "" {
		id = uuid.New()
	}
	whole := store.Whole{Revisions: a.Revisions, Head: store.Head{
		ID:             id.String(),
		Cursor:         store.Cursor{Revision: int64(len(a.Revisions)), Version: a.Writes},
		OptimizerState: []byte(a.OptimizerState),
		CreatedAt:      stored(a.CreatedAt),
		UpdatedAt:      stored(a.UpdatedAt),
	}}
	for _, r := range a.Revisions {
		if r.Definition == nil || r.Definition.Seed == nil {
			return store.Whole{}, errNoArchive
		}
		if newName != "" {
			r.Definition.Name = newName
		}
		whole.Name = r.Definition.Name
	}
	for _, t := range a.Trials {
		if t.Trial == nil {
			return store.Whole{}, errNoArchive
		}
		t.Trial.Arrival = t.Arrival
		whole.Trials = append(whole.Trials, t.Trial)
	}
	return whole, nil
}
