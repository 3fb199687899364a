package study

import (
	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"asktell/internal/fault"
)

// mergeMetadata lays one object's fields over another's. Anything else replaces.
func mergeMetadata(old, added jsontext.Value) (jsontext.Value, error) {
	if len(added) == 0 || added.Kind() == 'n' {
		return old, nil
	}
	merged := added.Clone()
	if old.Kind() == '{' && added.Kind() == '{' {
		fields := map[string]jsontext.Value{}
		for _, object := range []jsontext.Value{old, added} {
			if err := json.Unmarshal(object, &fields); err != nil {
				return nil, err
			}
		}
		var err error
		if merged, err = json.Marshal(fields); err != nil {
			return nil, err
		}
	}
	// One spelling, so that the same metadata again is seen to change nothing.
	if err := merged.Format(jsontext.ReorderRawObjects(true)); err != nil {
		return nil, err
	}
	return merged, checkMetadata(merged)
}

func checkMetadata(metadata jsontext.Value) error {
	if len(metadata) > MaxMetadata {
		return fault.Invalidf("/metadata", "the metadata has %d bytes and the limit is 64 KiB", len(metadata)).
			WithRemedy("keep large data elsewhere, and a link to it here")
	}
	return nil
}
