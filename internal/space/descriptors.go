package space

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"asktell/internal/fault"
)

const (
	// maxComponents bounds the columns that a category's descriptors add to a model.
	maxComponents = 10
	// leastComponent is the share of the largest singular value below which a component is dropped.
	leastComponent = 1e-6
	// typicalGap is that of two values of a number in the unit cube.
	typicalGap = 0.35
	// maxLevelsDecomposed bounds the cost of finding the principal components.
	maxLevelsDecomposed = 200
)

func (p *Parameter) validateDescriptors() error {
	if len(p.Descriptors) == 0 {
		return nil
	}
	labels := make([]string, len(p.Values))
	known := map[string]bool{}
	for i, value := range p.Values {
		labels[i] = label(value)
		known[labels[i]] = true
	}
	for _, name := range slices.Sorted(maps.Keys(p.Descriptors)) {
		if !known[name] {
			return fault.Unknown(fault.Pointer("descriptors", name), "value of "+fault.Quote(p.Name)+":", name, labels)
		}
	}
	width := len(p.Descriptors[labels[0]])
	for _, name := range labels {
		row := p.Descriptors[name]
		field := fault.Pointer("descriptors", name)[1:]
		switch {
		case len(row) == 0:
			return p.invalid(field, "has no descriptors for %s", fault.Quote(name)).
				WithRemedy("give them for every value, or for none")
		case len(row) != width:
			return p.invalid(field, "has %d descriptors for %s but %d for %s",
				len(row), fault.Quote(name), width, fault.Quote(labels[0])).
				WithRemedy("give every value the same number")
		case floats.Norm(row, math.Inf(1)) > maxMagnitude:
			return p.invalid(field, "has a descriptor beyond ±%g", maxMagnitude).WithRemedy("change its unit")
		}
	}
	return nil
}

// descriptorCoordinates places each level by the leading principal components
// of its standardized descriptors, scaled so that two levels are on average
// typicalGap apart. It returns nil if the descriptors tell no levels apart.
func (d *Dim) descriptorCoordinates() [][]float64 {
	table := d.standardizedDescriptors()
	if table == nil {
		return nil
	}
	levels, width := table.Dims()
	sample := mat.NewDense(min(levels, maxLevelsDecomposed), width, nil)
	for i := range sample.RawMatrix().Rows {
		sample.SetRow(i, table.RawRowView(i*levels/sample.RawMatrix().Rows))
	}
	var svd mat.SVD
	if !svd.Factorize(sample, mat.SVDThinV) {
		return nil
	}
	var axes, scores mat.Dense
	svd.VTo(&axes)
	scores.Mul(table, axes.Slice(0, width, 0, max(1, min(svd.Rank(leastComponent), maxComponents))))
	scores.Scale(typicalGap*math.Sqrt(float64(levels-1)/2)/mat.Norm(&scores, 2), &scores)
	coordinates := make([][]float64, levels)
	for level := range coordinates {
		coordinates[level] = scores.RawRowView(level)
	}
	return coordinates
}

// standardizedDescriptors has a row for each level, and no constant column.
func (d *Dim) standardizedDescriptors() *mat.Dense {
	if len(d.Descriptors) == 0 {
		return nil
	}
	rows := make([][]float64, len(d.Values))
	for level, value := range d.Values {
		rows[level] = d.Descriptors[label(value)]
	}
	var columns []float64
	column := make([]float64, len(rows))
	for k := range rows[0] {
		for level, row := range rows {
			column[level] = row[k]
		}
		if mean, sd := stat.MeanStdDev(column, nil); sd > 1e-12*math.Abs(mean) {
			floats.AddConst(-mean, column)
			floats.Scale(1/sd, column)
			columns = append(columns, column...)
		}
	}
	if columns == nil {
		return nil
	}
	return mat.DenseCopyOf(mat.NewDense(len(columns)/len(rows), len(rows), columns).T())
}
