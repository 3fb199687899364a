package live

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"

	"github.com/go-json-experiment/json"
)

// Client calls one server.
type Client struct {
	URL  string
	http *http.Client
}

// NewClient keeps its connections open.
func NewClient(url string) *Client {
	return &Client{url, &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 256}}}
}

// Refusal is an answer with a status of 300 or more.
type Refusal struct {
	Status int
	Text   string
}

func (r Refusal) Error() string { return fmt.Sprintf("status %d: %.500s", r.Status, r.Text) }

// Post sends body as JSON, and reads the response into answer unless that is nil.
func (c *Client) Post(ctx context.Context, path string, body, answer any) error {
	return c.Call(ctx, http.MethodPost, path, "", body, answer)
}

// Call is Post for any method, with an idempotency key unless that is "".
func (c *Client) Call(ctx context.Context, method, path, key string, body, answer any) (err error) {
	var text []byte
	if body != nil {
		if text, err = json.Marshal(body); err != nil {
			return err
		}
	}
	request, err := http.NewRequestWithContext(ctx, method, c.URL+path, bytes.NewReader(text))
	if err != nil {
		return err
	}
	if key != "" {
		request.Header.Set("Idempotency-Key", key)
	}
	response, err := c.http.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if text, err = io.ReadAll(response.Body); err == nil && response.StatusCode >= 300 {
		err = fmt.Errorf("%s: %w", path, Refusal{response.StatusCode, string(text)})
	}
	if err != nil || answer == nil {
		return err
	}
	return json.Unmarshal(text, answer)
}
