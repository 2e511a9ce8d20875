package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/paulmach/orb"
	"github.com/spf13/pflag"

	"github.com/quadring/quadring/shared/format/geojson"
	"github.com/quadring/quadring/shared/geo"
	"github.com/quadring/quadring/shared/question"
)

// selection is the flags that query, join and export choose features with.
type selection struct {
	flags               *pflag.FlagSet
	asked               question.Question
	bbox, near, heights []float64
	radius              float64
	within              string
	where               []string
	period              question.Period
}

func selectionFlags(flags *pflag.FlagSet) *selection {
	s := &selection{flags: flags}
	flags.Float64SliceVar(&s.bbox, "bbox", nil, "a window `W,S,E,N` in degrees, or W,S,LOW,E,N,HIGH with heights; west greater than east crosses the antimeridian")
	flags.Float64SliceVar(&s.heights, "heights", nil, "only what reaches the heights `LOW,HIGH`, or has none")
	flags.StringVar(&s.within, "within", "", "a GeoJSON `FILE` of polygons")
	flags.Float64SliceVar(&s.near, "near", nil, "a point `LON,LAT`, for --radius and --nearest")
	flags.Float64Var(&s.radius, "radius", 0, "at most this many `METRES` from --near")
	flags.IntVar(&s.asked.Nearest, "nearest", 0, "only the `K` nearest to --near")
	flags.StringVar(&s.asked.Layer, "layer", "", "one `LAYER`, instead of all")
	flags.StringArrayVar(&s.where, "where", nil, "a `CONDITION` such as 'height>=12', kind=tree or name~oak; may be repeated")
	flags.StringVar(&s.period.From, "from", "", "the earliest `TIME`, in ISO 8601")
	flags.StringVar(&s.period.To, "to", "", "the latest `TIME`; a day or a year includes all of it")
	flags.StringVar(&s.period.Property, "time-property", "time", "the `PROPERTY` that --from and --to test")
	flags.BoolVar(&s.asked.Hidden, "hidden", false, "include what moderators have hidden")
	return s
}

func (s *selection) question() (q question.Question, err error) {
	q = s.asked
	if s.flags.Changed("heights") {
		if len(s.heights) != 2 {
			return q, fmt.Errorf("%w: --heights takes two numbers, LOW,HIGH", errUsage)
		}
		q.Heights = geo.Between(s.heights[0], s.heights[1])
	}
	if s.flags.Changed("bbox") {
		if err := q.SetBBox(s.bbox); err != nil {
			return q, err
		}
	}
	if s.flags.Changed("near") {
		if len(s.near) != 2 {
			return q, fmt.Errorf("%w: --near takes two numbers, LON,LAT", errUsage)
		}
		q.Near = &orb.Point{s.near[0], s.near[1]}
	}
	if s.flags.Changed("nearest") && q.Nearest == 0 {
		return q, fmt.Errorf("%w: --nearest takes 1 or more", errUsage)
	}
	if s.flags.Changed("radius") {
		q.Radius = &s.radius
	}
	if s.flags.Changed("within") {
		if q.Within, err = readPolygons(s.within); err != nil {
			return q, fmt.Errorf("--within: %w", err)
		}
	}
	if s.period.From != "" || s.period.To != "" {
		q.Time = &s.period
	}
	for _, text := range s.where {
		condition, err := question.ParseCondition(text)
		if err != nil {
			return q, err
		}
		q.Where = append(q.Where, condition)
	}
	return q, q.Validate()
}

func readPolygons(name string) (*geo.Geometry, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, geojson.MaxFeatureBytes+1))
	if err != nil {
		return nil, err
	} else if len(text) > geojson.MaxFeatureBytes {
		return nil, fmt.Errorf("the file has more than %d MB", geojson.MaxFeatureBytes>>20)
	}
	features, err := geojson.Parse(text)
	if err != nil {
		return nil, err
	}
	var all orb.MultiPolygon
	for i, f := range features {
		switch shape := f.Geometry.Shape.(type) {
		case orb.Polygon:
			all = append(all, shape)
		case orb.MultiPolygon:
			all = append(all, shape...)
		default:
			return nil, fmt.Errorf("feature %d is not a polygon", i+1)
		}
	}
	if len(all) == 0 {
		return nil, errors.New("the file has no polygon")
	}
	return &geo.Geometry{Shape: all}, nil
}
