package sweepfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/kernels/problem"
)

// notes gathers what to tell the user, with the problems that share a remark under one.
type notes struct {
	order    []string
	problems map[string][]string
}

func (s *notes) add(format string, args ...any) { s.about("", fmt.Sprintf(format, args...)) }

func (s *notes) about(name, remark string) {
	if s.problems == nil {
		s.problems = map[string][]string{}
	}
	names, seen := s.problems[remark]
	if !seen {
		s.order = append(s.order, remark)
	}
	if name != "" && !slices.Contains(names, name) {
		names = append(names, name)
	}
	s.problems[remark] = names
}

// size notes that a problem runs at another size than was asked, or at one that it has already.
func (s *notes) size(d *problem.Definition, asked, fitted int, repeated bool) {
	switch {
	case d.Size.Fixed():
		if asked != fitted {
			s.about(d.Name, "dimensions do not apply to a fixed size")
		}
	case asked != fitted && repeated:
		s.about(d.Name, fmt.Sprintf("n = %d becomes %d, which occurs twice and runs once", asked, fitted))
	case asked != fitted:
		s.about(d.Name, fmt.Sprintf("n = %d becomes %d", asked, fitted))
	case repeated:
		s.about(d.Name, fmt.Sprintf("n = %d occurs twice and runs once", fitted))
	}
}

// sentences puts the routine notes on sizes last, after those on how the file was understood.
func (s *notes) sentences() []string {
	var first, last []string
	for _, remark := range s.order {
		if names := s.problems[remark]; len(names) > 0 {
			last = append(last, remark+": "+strings.Join(names, ", "))
		} else {
			first = append(first, remark)
		}
	}
	return append(first, last...)
}
