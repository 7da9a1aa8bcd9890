package output

import (
	"encoding/xml"
	"strings"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/internal/trial/checklist"
)

type junitSuite struct {
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Skipped  int         `xml:"skipped,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	File    string        `xml:"file,attr"`
	Line    int           `xml:"line,attr"`
	Failure *junitOutcome `xml:"failure"`
	Error   *junitOutcome `xml:"error"`
	Skipped *junitOutcome `xml:"skipped"`
}

type junitOutcome struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// JUnit returns the verdicts as JUnit XML, with a test case for each line. One that is
// unseen has failed if strict is set, and else was skipped.
func JUnit(checks []checklist.Line, strict bool) string {
	suite := junitSuite{Name: "cutmine", Tests: len(checks)}
	for _, c := range checks {
		file := textfile.Printable(c.File())
		test := junitCase{Name: textfile.Printable(c.Text), Class: file, File: file, Line: c.Number}
		outcome := &junitOutcome{string(c.Verdict), explanation(c)}
		switch {
		case c.Verdict == infer.Holds:
		case c.Verdict == infer.Violated, c.Verdict == infer.Unseen && strict:
			test.Failure = outcome
			suite.Failures++
		case c.Verdict == infer.Unseen:
			test.Skipped = outcome
			suite.Skipped++
		default:
			test.Error = outcome
			suite.Errors++
		}
		suite.Cases = append(suite.Cases, test)
	}
	text, _ := xml.MarshalIndent(struct { // it has only strings and numbers
		XMLName xml.Name   `xml:"testsuites"`
		Suite   junitSuite `xml:"testsuite"`
	}{Suite: suite}, "", "  ")
	return xml.Header + string(text) + "\n"
}

func explanation(c checklist.Line) string {
	return strings.TrimSuffix(infer.Printer{}.Result(c.Result, c.Place()), "\n")
}
