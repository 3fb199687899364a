package study

import (
	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/fault"
	"asktell/internal/space"
)

// Wish is a point that the user wants to be suggested first.
type Wish struct {
	Parameters space.Settings `json:"parameters"`
	Metadata   jsontext.Value `json:"metadata"`

	// cost is from a file's row.
	cost *float64
}

// Enqueue adds queued trials. Each will be a suggestion, so it must be fit for one.
func (d *Draft) Enqueue(wishes []Wish) ([]*Trial, error) {
	var trials []*Trial
	for i, wish := range wishes {
		t, err := d.enqueue(wish)
		if err != nil {
			return nil, fault.Under(err, i)
		}
		trials = append(trials, t)
	}
	return trials, nil
}

func (d *Draft) enqueue(wish Wish) (*Trial, error) {
	p, err := d.Space.Read(wish.Parameters)
	if err == nil {
		err = d.checkQueued(p)
	}
	// Without its context, a point is not yet known to repeat anything.
	if err == nil && !d.AllowRepeats && d.Taken(p) && d.Space.CheckComplete(p, true) == nil {
		err = fault.Invalidf("", "this point is already measured, pending or queued").
			WithRemedy("set allow_repeats on the study to run it again")
	}
	if err != nil {
		return nil, fault.Under(err, "parameters")
	}
	t, err := d.newTrial(Queued, FromQueue, d.Space.Settings(p))
	if err != nil {
		return nil, err
	}
	t.Cost = wish.cost
	if t.Metadata, err = mergeMetadata(nil, wish.Metadata); err != nil {
		return nil, err
	}
	return d.save(t), nil
}

func (s *Study) checkQueued(p space.Point) error {
	if err := s.Space.CheckPlanned(p); err != nil {
		return err
	}
	if s.Space.HasCandidates() && !s.Space.IsCandidate(p) {
		return fault.Invalidf("", "the point is not one of the study's candidates").
			WithRemedy("choose one that is, or add it to them")
	}
	return nil
}

func (d *Draft) cancel(before *Trial, why string) {
	t := before.edit(d.stamp)
	t.State = Cancelled
	t.remember(before, d.stamp, why)
	d.save(t)
	d.Warn("queued trial %d is cancelled: %s", t.ID, why)
}
