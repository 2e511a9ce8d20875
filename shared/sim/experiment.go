package sim

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/quadring/quadring/shared/identity"
	"github.com/quadring/quadring/shared/plot"
	"github.com/quadring/quadring/shared/setting"
)

// Experiment repeats a paper's measurement on the real core.
type Experiment struct {
	Name, About string
	// Claim is what the paper says, and Method how we measure, in Markdown.
	Claim, Method string
	// order is its place on the page.
	order int
	run   func(*trial)
}

// Experiments lists what can be reproduced.
var Experiments []Experiment

// register is called by each experiment's init function.
func register(e Experiment) {
	Experiments = append(Experiments, e)
	slices.SortFunc(Experiments, func(a, b Experiment) int { return cmp.Compare(a.order, b.order) })
}

// Finding is what an experiment measured.
type Finding struct {
	Experiment string        `json:"experiment"`
	Seed       uint64        `json:"seed"`
	Tables     []*plot.Table `json:"tables"`
	Plot       plot.Plot     `json:"plot"`
	Targets    []Target      `json:"targets"`
	// Remarks say where our figures differ from the paper's, and why.
	Remarks []string `json:"remarks"`
}

// Target is a figure that we aim for, beside the one measured.
type Target struct {
	Aim      string `json:"aim"`
	Measured string `json:"measured"`
	Met      bool   `json:"met"`
}

// Options vary a run.
type Options struct {
	// Peers is 0 for the usual number or numbers.
	Peers int
	Seed  uint64
	// Methods are the map's settings. An experiment sets those that it compares.
	Methods setting.Methods
	// Data is a file of features for the experiments that browse real data.
	Data string
}

// trial is one run of an experiment.
type trial struct {
	Options
	Finding
	failure error
}

// Reproduce runs an experiment. It fails if a promise breaks on the way; a
// target that is missed is a finding.
func Reproduce(name string, options Options) (Finding, error) {
	i := slices.IndexFunc(Experiments, func(e Experiment) bool { return e.Name == name })
	if i < 0 {
		return Finding{}, fmt.Errorf("there is no experiment %q", name)
	}
	t := trial{Options: options, Finding: Finding{Experiment: name, Seed: options.Seed}}
	Experiments[i].run(&t)
	return t.Finding, t.failure
}

// sizes gives the usual map sizes, or the one asked for.
func (t *trial) sizes(usual ...int) []int {
	if t.Peers > 0 {
		return []int{t.Peers}
	}
	return usual
}

// play runs a story on a new map without peers, whose parameters choose may change.
func (t *trial) play(choose func(*identity.Params), story func(*world)) {
	params := identity.DefaultParams
	params.Methods = t.Methods
	choose(&params)
	w, err := newWorld(t.Options.Seed, params)
	if err == nil {
		story(w)
		err = w.fault
	}
	t.failure = errors.Join(t.failure, err)
}

func (t *trial) table(title string, columns ...string) *plot.Table {
	t.Tables = append(t.Tables, &plot.Table{Title: title, Columns: columns})
	return t.Tables[len(t.Tables)-1]
}

func (t *trial) target(aim string, met bool, measured string, figures ...any) {
	t.Targets = append(t.Targets, Target{aim, fmt.Sprintf(measured, figures...), met})
}

func (t *trial) remark(text string, figures ...any) {
	t.Remarks = append(t.Remarks, fmt.Sprintf(text, figures...))
}
