package main

// This file takes the meaning out of a program's names, to show whether the miner leans on them.
//
// Each word of a role, variable, field, type or constant becomes a made-up one, the same
// everywhere. Paths keep their shape, and the order of the alphabet is lost:
//
//	raft.raftLog.committed    zubimoke.fatovilu.bekuraso
//
// The rows that are then mined are translated back, word by word.

import (
	"crypto/sha256"
	"go/types"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/record/logformat"
	"github.com/cutmine/cutmine/trace"
)

// mineRenamed mines runs under meaningless names, and returns the rows under the real ones.
func mineRenamed(folders []string, rd reader) ([]*row, error) {
	runs, err := trace.Read(folders...) // again, since renaming changes them
	if err != nil {
		return nil, err
	}
	r := newRenamer()
	r.runs(runs)
	report, err := infer.Mine(runs, infer.Options{})
	if err != nil {
		return nil, err
	}
	for i := range report.Invariants {
		report.Invariants[i].Text = r.back(report.Invariants[i].Text)
	}
	return rd.rows(report.Invariants)
}

// A renamer remembers what it has renamed.
type renamer struct {
	made, real map[string]string // each word by the other
	fields     map[fieldName]value.Value
	usages     map[*model.Usage]*model.Usage
}

type fieldName struct {
	name     string
	embedded bool
}

func newRenamer() *renamer {
	return &renamer{map[string]string{}, map[string]string{}, map[fieldName]value.Value{}, map[*model.Usage]*model.Usage{}}
}

var (
	wordPattern = regexp.MustCompile(`[\pL_][\pL\pN_]*`)
	typePattern = regexp.MustCompile(`(?:[\pL_][\pL\pN_]*\.)?[\pL_][\pL\pN_]*`) // with its package, if it has one

	// reserved are the fields that the language or the log gives a meaning.
	reserved = []string{value.Text(value.Seconds), value.Text(value.Nanos), logformat.TypeField}

	// Go's own words and types mean the same in every program, so they stay.
	typeKeywords     = []string{"map", "struct", "interface", "chan", "func"}
	standardPackages = []string{"time", "atomic", "sync", "list", "net", "netip", "big", "json"}
)

// word returns the made-up word for a real one. It is exported if that is.
func (r *renamer) word(word string) string {
	if made, ok := r.made[word]; ok {
		return made
	}
	if slices.Contains(reserved, word) {
		return word
	}
	first, _ := utf8.DecodeRuneInString(word)
	var made string
	for seed := word; made == "" || r.real[made] != ""; seed += "'" {
		made = syllables(seed)
		if unicode.IsUpper(first) {
			made = strings.ToUpper(made[:1]) + made[1:]
		}
	}
	r.made[word], r.real[made] = made, word
	return made
}

// syllables returns a word that depends on the seed, and tells nothing of it.
func syllables(seed string) string {
	const length, consonants, vowels = 4, "bdfghjklmnprstvz", "aeiou"
	var word []byte
	sum := sha256.Sum256([]byte(seed))
	for _, b := range sum[:length] {
		word = append(word, consonants[int(b)%len(consonants)], vowels[int(b)/len(consonants)%len(vowels)])
	}
	return string(word)
}

// text renames each word of a name or a path.
func (r *renamer) text(s string) string { return wordPattern.ReplaceAllStringFunc(s, r.word) }

func (r *renamer) texts(list []string) []string {
	list = slices.Clone(list)
	for i, s := range list {
		list[i] = r.text(s)
	}
	return list
}

// back undoes the renaming in a row.
func (r *renamer) back(row string) string {
	return wordPattern.ReplaceAllStringFunc(row, func(made string) string {
		if word, ok := r.real[made]; ok {
			return word
		}
		return made
	})
}

func (r *renamer) goType(s string) string {
	return typePattern.ReplaceAllStringFunc(s, func(name string) string {
		pkg, _, isQualified := strings.Cut(name, ".")
		switch {
		case isQualified && slices.Contains(standardPackages, pkg):
			return name
		case slices.Contains(typeKeywords, name) || types.Universe.Lookup(name) != nil:
			return name
		}
		return r.text(name)
	})
}

// runs renames all that the runs have, in place.
func (r *renamer) runs(runs []*trace.Run) {
	for _, run := range runs {
		for _, role := range run.Roles {
			role.Name = r.text(role.Name)
			for _, v := range role.Vars {
				*v = r.variable(*v)
			}
		}
		for i, gap := range run.Gaps {
			run.Gaps[i].Role, run.Gaps[i].Var = r.text(gap.Role), r.text(gap.Var)
		}
	}
	eachColumn(runs, func(c *trace.Column) {
		var before renaming
		for i, v := range c.Values {
			before = renaming{v, r.value(v, before)}
			c.Values[i] = before.to
		}
	})
}

// variable returns a renamed copy, since variables may share their parts.
func (r *renamer) variable(v trace.Var) trace.Var {
	v.Name, v.Alias, v.Class, v.Type = r.text(v.Name), r.text(v.Alias), r.text(v.Class), r.goType(v.Type)
	v.Constants, v.Parts = slices.Clone(v.Constants), slices.Clone(v.Parts)
	for i, c := range v.Constants {
		v.Constants[i].Name = r.text(c.Name)
	}
	for i, part := range v.Parts {
		v.Parts[i] = new(r.variable(*part))
	}
	model.SetUsage(&v, r.usage(model.UsageOf(&v)))
	return v
}

func (r *renamer) usage(u *model.Usage) *model.Usage {
	if renamed := r.usages[u]; u == nil || renamed != nil {
		return renamed
	}
	c := new(*u)
	r.usages[u] = c
	c.Unit, c.Place = r.text(u.Unit), r.text(u.Place)
	c.Compared, c.Sources = r.texts(u.Compared), r.texts(u.Sources)
	c.Parts = map[string]*model.Usage{}
	for name, part := range u.Parts {
		if !slices.Contains([]string{model.Elements, model.Keys, model.Length}, name) {
			name = r.text(name)
		}
		c.Parts[name] = r.usage(part)
	}
	return c
}

// A renaming is a value, and what it became.
type renaming struct{ from, to value.Value }

// value renames the fields within a value. A long log has thousands of versions, so
// it goes only over what changed since the one before.
func (r *renamer) value(v value.Value, before renaming) value.Value {
	switch {
	case !value.IsCollection(v):
		return v
	case value.IsRecord(v):
		return r.record(v, before)
	case before.from.Kind() != v.Kind() || value.IsRecord(before.from):
		empty := value.EmptyMap
		if v.Kind() == value.List {
			empty = value.EmptyList
		}
		before = renaming{empty, empty}
	}
	renamed := before.to
	if v.Kind() == value.List && v.Len() < renamed.Len() {
		renamed = value.Slice(renamed, 0, v.Len())
	}
	for change := range value.Diff(before.from, v) {
		key := r.value(change.Key, renaming{}) // it may be a struct
		switch {
		case value.IsSet(change.New):
			renamed = value.Put(renamed, key, r.value(change.New, renaming{change.Old, before.to.Get(key)}))
		case v.Kind() == value.Map:
			renamed = value.Delete(renamed, key)
		}
	}
	return renamed
}

func (r *renamer) record(v value.Value, before renaming) value.Value {
	if !value.IsRecord(before.from) {
		before = renaming{}
	} else if value.Same(v, before.from) {
		return before.to
	}
	entries := make([]value.Entry, 0, v.Len())
	for key, inner := range v.All() {
		field := r.field(key)
		if value.Text(key) == logformat.TypeField {
			inner = value.OfString(r.goType(value.Text(inner)))
		}
		entries = append(entries, value.Entry{Key: field, Val: r.value(inner, renaming{before.from.Get(key), before.to.Get(field)})})
	}
	return value.OfMap(entries, before.to)
}

func (r *renamer) field(key value.Value) value.Value {
	f := fieldName{value.Text(key), value.IsEmbedded(key)}
	if !value.IsSet(r.fields[f]) {
		r.fields[f] = value.OfField(r.text(f.name), f.embedded)
	}
	return r.fields[f]
}
