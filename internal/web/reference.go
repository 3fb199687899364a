package web

import (
	"cmp"
	"fmt"
	"html/template"
	"iter"
	"net/http"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v4"

	"asktell/api"
)

// node is a part of the spec. It is read as nodes so that fields keep their order. The zero value is absent.
type node struct{ *yaml.Node }

func (n node) pairs() iter.Seq2[string, node] {
	return func(yield func(string, node) bool) {
		for i := 0; n.Node != nil && n.Kind == yaml.MappingNode && i < len(n.Content); i += 2 {
			if !yield(n.Content[i].Value, node{n.Content[i+1]}) {
				return
			}
		}
	}
}

func (n node) at(keys ...string) node {
	if len(keys) == 0 {
		return n
	}
	for key, value := range n.pairs() {
		if key == keys[0] {
			return value.at(keys[1:]...)
		}
	}
	return node{}
}

func (n node) text(keys ...string) string { return cmp.Or(n.at(keys...).Node, &yaml.Node{}).Value }

func (n node) items(key string) (items []node) {
	for _, item := range cmp.Or(n.at(key).Node, &yaml.Node{}).Content {
		items = append(items, node{item})
	}
	return items
}

type (
	manual struct {
		spec         node
		Introduction []template.HTML
		Operations   []operation
		Schemas      []shape
		Problem      shape
	}
	operation struct {
		ID, Method, Path, Summary, Role string
		Description                     template.HTML
		Parameters                      []property
		Body                            []shape
		Answers                         []shape
	}
	// shape is a schema, a body or an answer.
	shape struct {
		Name              string
		Description, Type template.HTML
		Fields            []property
	}
	property struct {
		Name              string
		Required          bool
		Type, Description template.HTML
	}
)

var readManual = sync.OnceValues(func() (*manual, error) {
	var document yaml.Node
	if err := yaml.Unmarshal(api.Spec, &document); err != nil {
		return nil, err
	}
	m := &manual{spec: node{document.Content[0]}}
	for paragraph := range strings.SplitSeq(m.spec.text("info", "description"), "\n\n") {
		m.Introduction = append(m.Introduction, prose(paragraph))
	}
	for route, item := range m.spec.at("paths").pairs() {
		for method, op := range item.pairs() {
			if method != "parameters" {
				m.Operations = append(m.Operations, m.operation(method, route, op))
			}
		}
	}
	for name, schema := range m.spec.at("components", "schemas").pairs() {
		m.Schemas = append(m.Schemas, m.shape(name, schema.text("description"), schema))
	}
	m.Problem = m.contents("", m.spec.at("components", "responses", "Problem"))[0]
	return m, nil
})

func reference(*http.Request) (page, error) {
	m, err := readManual()
	return page{template: "reference.html", Title: "API reference", Data: m}, err
}

var code = regexp.MustCompile("`([^`]+)`")

func prose(text string) template.HTML {
	return template.HTML(code.ReplaceAllString(template.HTMLEscapeString(text), "<code>$1</code>"))
}

func (m *manual) resolve(n node) node {
	if ref := n.text("$ref"); ref != "" {
		return m.spec.at(strings.Split(ref, "/")[1:]...)
	}
	return n
}

func (m *manual) operation(method, route string, n node) operation {
	op := operation{
		ID:          n.text("operationId"),
		Method:      strings.ToUpper(method),
		Path:        route,
		Summary:     n.text("summary"),
		Role:        n.text("x-role"),
		Description: prose(n.text("description")),
		Body:        m.contents("", m.resolve(n.at("requestBody"))),
	}
	for _, p := range n.items("parameters") {
		p = m.resolve(p)
		name := map[string]string{"query": "?%s", "header": "%s (header)", "path": "{%s}"}[p.text("in")]
		op.Parameters = append(op.Parameters, property{
			Name:        fmt.Sprintf(name, p.text("name")),
			Required:    p.text("required") == "true",
			Type:        m.typeOf(p.at("schema")),
			Description: prose(p.text("description")),
		})
	}
	for status, response := range n.at("responses").pairs() {
		if status == "default" {
			continue
		}
		response = m.resolve(response)
		if response.at("content").Node == nil {
			op.Answers = append(op.Answers, shape{Name: status, Description: prose(response.text("description"))})
		} else {
			op.Answers = append(op.Answers, m.contents(status, response)...)
		}
	}
	return op
}

// contents returns a shape for each media type of a body or an answer.
func (m *manual) contents(status string, n node) (shapes []shape) {
	description := n.text("description")
	for mediaType, content := range n.at("content").pairs() {
		name := strings.TrimSpace(status + " " + mediaType)
		shapes = append(shapes, m.shape(name, description, content.at("schema")))
		description = "" // only the first has it
	}
	return shapes
}

func (m *manual) shape(name, description string, schema node) shape {
	s := shape{Name: name, Description: prose(description)}
	if isBody := strings.HasPrefix(name, "application/"); isBody { // an answer's name starts with its status
		schema = m.resolve(schema)
	}
	if schema.text("$ref") == "" {
		s.Fields = m.fields("", schema, nil)
	}
	if s.Fields == nil {
		s.Type = m.typeOf(schema)
	}
	return s
}

// fields flattens an object, and those within it that have no name of their own.
func (m *manual) fields(prefix string, schema node, required []string) (fields []property) {
	parts := schema.items("allOf")
	for _, part := range append(parts, schema) {
		for _, name := range part.items("required") {
			required = append(required, name.Value)
		}
	}
	for _, part := range parts {
		fields = append(fields, m.fields(prefix, m.resolve(part), required)...)
	}
	for name, p := range schema.at("properties").pairs() {
		fields = append(fields, property{
			Name:        prefix + name,
			Required:    slices.Contains(required, name),
			Type:        m.typeOf(p),
			Description: prose(p.text("description")),
		})
		if len(p.items("allOf")) != 1 {
			fields = append(fields, m.fields(prefix+name+".", p, nil)...)
		}
		fields = append(fields, m.fields(prefix+name+"[].", p.at("items"), nil)...)
	}
	return append(fields, m.fieldsOfValues(prefix, schema.at("additionalProperties"))...)
}

func (m *manual) fieldsOfValues(prefix string, values node) []property {
	if values.at("properties").Node == nil {
		return nil
	}
	return m.fields(prefix+"{name}.", values, nil)
}

// rules are the keywords of a schema that are shown after its type, and the words for them.
var rules = []struct{ keyword, words string }{
	{"minimum", "from"}, {"maximum", "up to"}, {"maxItems", "at most"}, {"default", "default"},
}

func (m *manual) typeOf(schema node) template.HTML {
	text := prose(cmp.Or(schema.text("type"), "any"))
	var choices []string
	for _, choice := range slices.Concat(schema.items("oneOf"), schema.items("enum")) {
		literal := prose(strings.TrimPrefix("`"+choice.Value+"`", "``")) // empty if the choice is a schema
		choices = append(choices, string(cmp.Or(literal, m.typeOf(choice))))
	}
	switch name := path.Base(schema.text("$ref")); {
	case name != ".":
		return template.HTML(fmt.Sprintf(`<a href="#%s">%[1]s</a>`, name))
	case choices != nil:
		text = template.HTML(strings.Join(choices, " | "))
	case len(schema.items("allOf")) == 1:
		text = m.typeOf(schema.items("allOf")[0])
	case schema.items("allOf") != nil:
		text = "object"
	case schema.text("type") == "array":
		text = "list of " + m.typeOf(schema.at("items"))
	case schema.at("additionalProperties").Node != nil && schema.text("additionalProperties") == "":
		text = m.typeOf(schema.at("additionalProperties")) + " by name"
	}
	for _, rule := range rules {
		if value := schema.text(rule.keyword); value != "" {
			text += prose(", " + rule.words + " " + value)
		}
	}
	return text
}
