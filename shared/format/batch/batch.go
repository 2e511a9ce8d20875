// Package batch collects what a reader finds in a file: features, skipped rows
// and warnings. It keeps the limits that hold for every format.
package batch

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/quadring/quadring/shared/geo"
)

// Limits on one data set.
const (
	MaxRows = 4_000_000
	// MaxPropertyBytes stops a small file whose long column names or shared
	// strings are repeated in every row.
	MaxPropertyBytes = 1 << 30
	maxWarnings      = 50
)

// ErrTooLong is for a data set past MaxRows.
var ErrTooLong = fmt.Errorf("it has over %d rows, the limit: split it", MaxRows)

const rowsPerStep = 1024

// Skip is a row that gave no feature.
type Skip struct {
	// Row counts from 1: the line of a text table, the row of a sheet, or the
	// place of a feature in its file.
	Row    int    `json:"row"`
	Reason string `json:"reason"`
}

// Batch holds features as their file has them: not yet reprojected or checked.
type Batch struct {
	Features []geo.Feature
	// Rows has the row number of each feature.
	Rows     []int
	Skipped  []Skip
	Warnings []string

	// Context and Progress may be nil.
	Context  context.Context
	Progress func(fraction float64)

	propertyBytes int
	vertices      int
	steps         int
}

// Add keeps a feature.
func (b *Batch) Add(row int, feature geo.Feature) {
	b.Features = append(b.Features, feature)
	b.Rows = append(b.Rows, row)
	b.propertyBytes += len(feature.Properties)
	b.vertices += feature.Geometry.Vertices()
}

// Take keeps a feature, or with an error skips its row.
func (b *Batch) Take(row int, feature geo.Feature, err error) {
	if err != nil {
		b.Skip(row, err.Error())
		if errors.Is(err, ErrTooManyVertices) { // Giving it up was as much work as the largest is.
			b.vertices += geo.MaxVertices
		}
	} else {
		b.Add(row, feature)
	}
}

// Skip notes why a row gave no feature.
func (b *Batch) Skip(row int, reason string) {
	b.Skipped = append(b.Skipped, Skip{row, reason})
}

// Warn notes something that the user should know, once.
func (b *Batch) Warn(format string, args ...any) {
	if len(b.Warnings) > maxWarnings {
		return
	}
	if warning := fmt.Sprintf(format, args...); !slices.Contains(b.Warnings, warning) {
		if len(b.Warnings) == maxWarnings {
			warning = fmt.Sprintf("there are more warnings than these %d", maxWarnings)
		}
		b.Warnings = append(b.Warnings, warning)
	}
}

// Step is for readers to call at each row, with how far they are. An error
// means stop: the import was cancelled or is past a limit.
func (b *Batch) Step(done, total int) error {
	if len(b.Features)+len(b.Skipped) > MaxRows {
		return ErrTooLong
	}
	if b.propertyBytes > MaxPropertyBytes {
		return fmt.Errorf("its properties take over %d MB, the limit: split it or drop columns", MaxPropertyBytes>>20)
	}
	if b.vertices > MaxVertices {
		return fmt.Errorf("it has over %d million positions, the limit: split it", MaxVertices/1_000_000)
	}
	if b.steps++; b.steps%rowsPerStep != 1 {
		return nil
	}
	if total > 0 {
		fraction := float64(done) / float64(total)
		if b.reserve(fraction); b.Progress != nil {
			b.Progress(fraction)
		}
	}
	return b.Cancelled()
}

// reserve makes room for the features that are likely to come, since append alone would
// copy each some five times. A file whose first rows are its shortest wastes no more than maxGrowth allows.
func (b *Batch) reserve(fraction float64) {
	const margin, maxGrowth = 1.05, 16
	if count := len(b.Features); count >= rowsPerStep && cap(b.Features)-count < rowsPerStep {
		more := max(0, min(int(float64(count)*min(margin/fraction, maxGrowth)), MaxRows)-count)
		b.Features, b.Rows = slices.Grow(b.Features, more), slices.Grow(b.Rows, more)
	}
}

// Cancelled gives the context's error, for work that has no rows to count.
func (b *Batch) Cancelled() error {
	if b.Context == nil {
		return nil
	}
	return b.Context.Err()
}
