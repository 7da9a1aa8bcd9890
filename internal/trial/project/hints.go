package project

// This file finds what the hints name among the recorded roles.

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// Hints are what a project says of its roles.
type Hints []roleHints

type roleHints struct {
	role     Setting
	identity Setting
	group    []Setting
	retired  Setting
}

// Roles returns the names of the roles that have hints.
func (hints Hints) Roles() []string {
	var names []string
	for _, h := range hints {
		names = append(names, h.role.Text)
	}
	return names
}

// Vet returns the first mistake in the hints. A role that the schema lacks gets only a
// warning, unless it looks mistyped: a run need not have all of a project's roles.
func (hints Hints) Vet(schema *lang.Schema) (warnings []string, err error) {
	var unhinted []string
	for _, r := range schema.Roles {
		if !slices.Contains(hints.Roles(), r.Name) {
			unhinted = append(unhinted, r.Name)
		}
	}
	for _, h := range hints {
		if h.roleIn(schema) != nil {
			_, variablesErr := h.variables(schema)
			_, retiredErr := h.retirement(schema)
			if err := cmp.Or(variablesErr, retiredErr); err != nil {
				return nil, err
			}
			continue
		}
		absent := fmt.Sprintf("%s: no role %q was recorded", h.role.Place, h.role.Text)
		nearest := lang.Nearest(h.role.Text, unhinted)
		if lang.IsSlip(h.role.Text, unhinted) {
			return nil, errors.New(absent + nearest)
		}
		warnings = append(warnings, absent+", so its hints are not used"+nearest)
	}
	return warnings, nil
}

// VetValues is Vet for the schema of recorded runs. It also refuses a condition that
// their values cannot decide, as one with a misspelt field of an entry.
func (hints Hints) VetValues(schema *lang.Schema) (warnings []string, err error) {
	if warnings, err = hints.Vet(schema); err != nil {
		return nil, err
	}
	for _, h := range hints {
		condition, _ := h.retirement(schema)
		if condition == nil {
			continue
		}
		if causes := lang.Examine(condition).Causes(); len(causes) > 0 {
			return nil, fmt.Errorf("%s: retired cannot be decided: %s", h.retired.Place, causes[0])
		}
	}
	return warnings, nil
}

// Apply marks the variables of whole runs that have just been read, and takes the
// values of their retired members away.
func (hints Hints) Apply(runs []*trace.Run) (warnings []string, err error) {
	if len(hints) == 0 {
		return nil, nil
	}
	schema := lang.NewSchema(runs...)
	if warnings, err = hints.VetValues(schema); err != nil {
		return nil, err
	}
	for _, h := range hints {
		if h.roleIn(schema) == nil {
			continue
		}
		hinted, _ := h.variables(schema)
		for _, run := range runs {
			h.mark(run, hinted)
		}
	}
	(&Retirer{Hints: hints}).retire(runs, schema)
	return warnings, nil
}

func (h roleHints) mark(run *trace.Run, hinted map[string]model.Hint) {
	for _, role := range run.Roles {
		for _, v := range role.Vars {
			if role.Name == h.role.Text {
				model.SetHint(v, hinted[v.Name])
			}
		}
	}
}

func (h roleHints) roleIn(schema *lang.Schema) *lang.Role {
	if i := slices.IndexFunc(schema.Roles, func(r *lang.Role) bool { return r.Name == h.role.Text }); i >= 0 {
		return schema.Roles[i]
	}
	return nil
}

// variables returns the hints of a role that the schema has, by its variables' full names.
func (h roleHints) variables(schema *lang.Schema) (map[string]model.Hint, error) {
	role, hinted := h.roleIn(schema), map[string]model.Hint{}
	for _, name := range h.group {
		v, err := variable(role, name)
		if err != nil {
			return nil, err
		}
		hinted[v.Name] = model.Group
	}
	if h.identity.Text == "" {
		return hinted, nil
	}
	v, err := variable(role, h.identity)
	if err != nil {
		return nil, err
	}
	if hinted[v.Name] == model.Group {
		return nil, fmt.Errorf("%s: %s cannot both tell peers apart and be the group that they share", h.identity.Place, v.Name)
	}
	hinted[v.Name] = model.Identity
	return hinted, nil
}

func variable(role *lang.Role, name Setting) (*lang.Var, error) {
	v, err := role.Variable(strings.TrimPrefix(name.Text, ".")) // as retired has it
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name.Place, err)
	}
	return v, nil
}

// retirement returns the invariant that every member is retired, or nil if none ever is.
func (h roleHints) retirement(schema *lang.Schema) (*lang.Invariant, error) {
	if h.retired.Text == "" {
		return nil, nil
	}
	inv, err := lang.ParsePredicate(h.retired.Text, h.role.Text, schema)
	if err != nil {
		return nil, fmt.Errorf("%s: retired: %w", h.retired.Place, err)
	}
	return inv, nil
}
