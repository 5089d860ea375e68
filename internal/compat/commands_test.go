package compat

import (
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/optsweep/optsweep/runner/cli"
	"github.com/optsweep/optsweep/runner/workercli"
)

const programVariable = "OPTSWEEP_TEST_PROGRAM"

// TestMain lets the test binary stand in for both programs.
func TestMain(m *testing.M) {
	switch os.Getenv(programVariable) {
	case "coordinator":
		cli.Main()
	case "worker":
		workercli.Main()
	default:
		m.Run()
	}
}

func TestCommands(t *testing.T) {
	if testing.Short() {
		t.Skip("starts two processes for each command")
	}
	f := Facts{}
	for _, program := range []string{"coordinator", "worker"} {
		f.addCommand(program, func(args ...string) string { return runProgram(t, "", program, args...) })
	}
	Keep(t, "commands", f)
}

// runProgram returns the standard output of one of the two programs.
func runProgram(t *testing.T, dir, program string, args ...string) string {
	t.Helper()
	self, err := os.Executable()
	Check(t, err)
	var messages strings.Builder
	command := exec.Command(self, args...)
	command.Dir, command.Stderr = dir, &messages
	command.Env = append(os.Environ(), programVariable+"="+program, "OPTSWEEP_ACCESS=")
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s", program, args, err, &messages)
	}
	return string(output)
}

// choiceFlags take one of a few words, which completion lists.
var choiceFlags = []string{"--format", "--print", "--solved-by", "--status"}

var (
	flagLine       = regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)( \S+)?  `)
	subcommandLine = regexp.MustCompile(`(?m)^  ([a-z][\w-]*) `)
	choiceLine     = regexp.MustCompile(`(?m)^\w[\w-]*`)
	requiredLine   = regexp.MustCompile(`(?m)^(--[\w-]+)`)
)

// addCommand reads a command's help as a user would. The required flags are those that completion offers unasked.
func (f Facts) addCommand(name string, run func(args ...string) string) {
	path := strings.Fields(name)[1:]
	f.Add("%s", name)
	_, help, _ := strings.Cut(run(append(path, "--help")...), "Usage:\n")
	complete := func(words ...string) string {
		return run(slices.Concat([]string{cobra.ShellCompRequestCmd}, path, words)...)
	}
	for _, flag := range requiredLine.FindAllString(complete(""), -1) {
		f.Add("%s%s%s", name, Needs, flag)
	}
	for i, section := range strings.Split(help, "\n\n") {
		switch title, _, _ := strings.Cut(section, "\n"); {
		case strings.HasSuffix(title, "Flags:"):
			for _, m := range flagLine.FindAllStringSubmatch(section, -1) {
				value := map[bool]string{true: " VALUE"}[m[3] != ""]
				if f.Add("%s %s%s", name, m[2], value); m[1] != "" {
					f.Add("%s %s for %s", name, m[1], m[2])
				}
				if slices.Contains(choiceFlags, m[2]) {
					for _, word := range choiceLine.FindAllString(complete(m[2], ""), -1) {
						f.Add("%s %s takes %s", name, m[2], word)
					}
				}
			}
		case i > 0 && title != "Examples:" && title != "Aliases:" && strings.HasSuffix(title, ":") && title[0] != ' ':
			for _, m := range subcommandLine.FindAllStringSubmatch(section, -1) {
				if m[1] != "help" {
					f.addCommand(name+" "+m[1], run)
				}
			}
		}
	}
}

func TestCommandsCheckCanFail(t *testing.T) {
	// The words are a subcommand, and its flags: text with =, required with !.
	Judge(t, "serve dir=! listen= plain", func(text string) Facts {
		f := Facts{}
		f.addCommand("p", func(args ...string) string {
			words, output := strings.Fields(text), new(strings.Builder)
			root, sub := &cobra.Command{Use: "p"}, &cobra.Command{Use: words[0], Run: func(*cobra.Command, []string) {}}
			for _, word := range words[1:] {
				name := strings.TrimRight(word, "=!")
				if strings.Contains(word, "=") {
					sub.Flags().String(name, "", "text")
				} else {
					sub.Flags().Bool(name, false, "a switch")
				}
				if strings.HasSuffix(word, "!") {
					Check(t, sub.MarkFlagRequired(name))
				}
			}
			root.AddCommand(sub)
			root.SetArgs(args)
			root.SetOut(output)
			root.SetErr(new(strings.Builder))
			Check(t, root.Execute())
			return output.String()
		})
		return f
	},
		Edit{"serve", "start", true}, Edit{"listen", "bind", true}, Edit{"plain", "plain=", true}, Edit{"listen=", "listen=!", true},
		Edit{"plain", "plain key=!", true}, Edit{"plain", "plain key=", false}, Edit{"dir=!", "dir=", false})
}
