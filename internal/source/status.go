package source

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	rows "github.com/optsweep/optsweep/internal/output"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/report"
)

// successWords are what tools write for a run that converged, and failureWords say no more than that it did not.
var (
	successWords = strings.Fields(`converged convergence solved success successful succeeded optimal optimum ok pass passed
		true yes t y c first_order locally_solved locallyoptimal locally_optimal solve_succeeded
		optimization_terminated_successfully wahr vrai verdadero`)
	failureWords = strings.Fields("failed fail failure false no f n d falsch faux falso")
	// yesOrNo are the headings under which 1 can only mean success.
	yesOrNo = []string{"success", "solved", "converged", "ok"}
)

// statuses turns the statuses of one file into ours, and remembers what it made of them.
type statuses struct {
	*merger
	boolean             bool
	known               map[string]string
	successes, failures []string // those that are not ours
	anyConverged        bool
}

func (m *merger) newStatuses(heading string) *statuses {
	s := &statuses{merger: m, boolean: slices.Contains(yesOrNo, fold(heading)), known: map[string]string{}}
	for number := range pb.Status_name {
		name := rows.StatusName(pb.Status(number))
		s.known[name] = name
	}
	return s
}

func (s *statuses) read(text string) (string, error) {
	status, known := s.known[text]
	if !known {
		text = strings.Clone(text)
		var err error
		if status, err = s.decide(text); err != nil {
			return "", err
		}
		s.known[text] = status
		if status == report.Converged {
			s.successes = append(s.successes, text)
		} else {
			s.failures = append(s.failures, text)
		}
	}
	s.anyConverged = s.anyConverged || status == report.Converged
	return status, nil
}

func (s *statuses) decide(text string) (string, error) {
	word := fold(text)
	code, isCode := statusCode(text)
	named := func(success string) bool {
		if other, ok := statusCode(success); ok || isCode {
			return ok && isCode && other == code
		}
		return strings.EqualFold(success, text)
	}
	switch {
	case slices.ContainsFunc(s.Success, named):
		return report.Converged, nil
	case isCode && len(s.Success) > 0:
		return "status " + text, nil
	case isCode && s.boolean && code == 1:
		return report.Converged, nil
	case isCode && s.boolean && code == 0:
		return "failed", nil
	case isCode:
		return "", fmt.Errorf("the status is the number %s, and tools differ on which number is success: say so, as in --success 0", text)
	case len(s.Success) == 0 && slices.Contains(successWords, word):
		return report.Converged, nil
	case text == "" || slices.Contains(failureWords, word):
		return "failed", nil
	case s.known[word] == word && word != "":
		return word, nil
	}
	return text, nil
}

func statusCode(text string) (float64, bool) {
	code, err := strconv.ParseFloat(strings.NewReplacer(",", ".", "−", "-").Replace(text), 64)
	return code, err == nil && strings.ContainsAny(text, "0123456789")
}

// finish says what was assumed, or refuses a file in which every run seems to have failed under a strange name.
func (s *statuses) finish() error {
	switch {
	case len(s.successes) == 0 && len(s.failures) == 0:
	case len(s.failures) == 0:
		s.note("%s: the status %s counts as converged", s.path, some(s.successes))
	case !s.anyConverged && len(s.Paths) == 1 || !s.anyConverged && len(s.Success) == 0 && slices.ContainsFunc(s.failures, s.isStrange):
		return s.mistake(0, "none of its statuses (%s) is known to mean success: name those that do with --success", some(s.failures))
	case len(s.successes) == 0:
		s.note("%s: the status %s counts as failure; --success changes that", s.path, some(s.failures))
	default:
		s.note("%s: the status %s counts as converged, and %s as failure; --success changes that", s.path, some(s.successes), some(s.failures))
	}
	return nil
}

func (s *statuses) isStrange(text string) bool { return s.known[text] != "failed" }

// fold reduces a heading or a word to lower case, with one underscore for each run of other characters.
func fold(text string) string {
	return strings.Join(strings.FieldsFunc(strings.ToLower(norm.NFKC.String(text)), func(r rune) bool {
		return r < 0x80 && (r < 'a' || r > 'z') && (r < '0' || r > '9')
	}), "_")
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }
