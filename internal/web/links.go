package web

import (
	"net/http"
	"strings"
)

// rootOf returns the way from a page to the server's root, without a last slash. Every link
// starts with it, so that the pages work under any path that a proxy puts them at.
func rootOf(r *http.Request) string {
	depth := strings.Count(r.URL.EscapedPath(), "/") - 1
	if depth < 1 {
		return "."
	}
	return strings.TrimSuffix(strings.Repeat("../", depth), "/")
}

// redirect is to a path from the server's root. http.Redirect would make it absolute.
func redirect(w http.ResponseWriter, r *http.Request, path string, status int) {
	w.Header().Set("Location", rootOf(r)+path)
	w.WriteHeader(status)
}
