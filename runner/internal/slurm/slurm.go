// Package slurm starts workers as Slurm jobs. One job is one long-lived worker, so the number of tasks never
// meets the limits of the queue.
package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"unicode"
)

const (
	// MaxJobs is the most that Slurm's default MaxArraySize lets one array hold.
	MaxJobs = 1000
	// warning has Slurm signal the worker 30 to 60 seconds before its allocation ends. Slurm knows that moment
	// and we do not: the limit may be the partition's, or be changed while the job runs.
	warning = "--signal=B:TERM@30"
)

// Request describes equal workers.
type Request struct {
	Jobs int
	// Slots is the number of CPUs for each job. Zero means what Slurm allots.
	Slots int
	// Partition and Time may be empty, for Slurm's defaults.
	Partition, Time string
	// Options are sbatch's arguments. They override the defaults.
	Options []string
	// Worker is the command that each job runs, without --slots and --name.
	Worker []string
}

// Check refuses options that would not reach Slurm as they were meant.
func (r Request) Check() error {
	if len(r.Options) > 0 && !strings.HasPrefix(r.Options[0], "-") {
		return fmt.Errorf("sbatch option %q: want one such as --account=NAME", r.Options[0])
	}
	for _, option := range r.options() {
		name, _, _ := strings.Cut(option, "=")
		switch {
		case option == "" || strings.ContainsFunc(option, unicode.IsControl):
			return fmt.Errorf("sbatch option %q: want one line of text", option)
		case name == "--wrap", option == ":", option == "--":
			return fmt.Errorf("sbatch option %q: each job runs one worker and nothing else", option)
		}
	}
	return nil
}

func (r Request) options() []string {
	options := []string{"--job-name=optsweep", "--nodes=1", "--ntasks=1", warning}
	if r.Jobs > 1 {
		options = append(options, fmt.Sprint("--array=1-", r.Jobs))
	}
	if r.Slots > 0 {
		options = append(options, fmt.Sprint("--cpus-per-task=", r.Slots))
	}
	if r.Partition != "" {
		options = append(options, "--partition="+r.Partition)
	}
	if r.Time != "" {
		options = append(options, "--time="+r.Time)
	}
	return append(options, r.Options...)
}

// Script returns the job script of a request that has passed Check. It needs no further options.
func (r Request) Script() string {
	var script strings.Builder
	script.WriteString("#!/bin/sh")
	for _, option := range r.options() {
		if strings.HasPrefix(option, "-") {
			script.WriteString("\n#SBATCH")
		}
		script.WriteString(" " + quoteDirective(option))
	}
	script.WriteString("\n\n# With exec, Slurm's signal reaches the worker, which hands back its tasks.\nexec")
	for _, word := range r.Worker {
		script.WriteString(" " + quoteShell(word) + " \\\n ")
	}
	script.WriteString(` --slots="${SLURM_CPUS_PER_TASK:-$SLURM_CPUS_ON_NODE}" \` + "\n")
	script.WriteString(`  --name="$SLURMD_NODENAME-$SLURM_JOB_ID"` + "\n")
	return script.String()
}

// Submit hands the script to sbatch, whose messages go to stderr, and returns the id of the job or the array.
func (r Request) Submit(ctx context.Context, stderr io.Writer) (id string, err error) {
	// The options are given again because SBATCH_PARTITION and the like override a script, but not arguments.
	sbatch := exec.CommandContext(ctx, "sbatch", append([]string{"--parsable"}, r.options()...)...)
	sbatch.Stdin, sbatch.Stderr = strings.NewReader(r.Script()), stderr
	output, err := sbatch.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return "", errors.New("sbatch is not on the PATH; run this on a login node, or print the script with --dry-run")
	} else if err != nil {
		return "", fmt.Errorf("sbatch failed: %w", err)
	}
	// The answer is ID or ID;CLUSTER, and comes after whatever a site's wrapper prints.
	output = bytes.TrimSpace(output)
	id, _, _ = strings.Cut(string(output[bytes.LastIndexByte(output, '\n')+1:]), ";")
	return id, nil
}

func isPlain(word string) bool {
	return word != "" && !strings.ContainsFunc(word, func(r rune) bool {
		return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("-_./:,=@%+", r)
	})
}

func quoteShell(word string) string {
	if isPlain(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// quoteDirective quotes for sbatch, which unlike a shell takes a backslash for an escape between any quotes.
func quoteDirective(word string) string {
	if isPlain(word) {
		return word
	}
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(word) + `"`
}
